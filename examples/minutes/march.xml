<minutes xmlns="https://example.org/harbour-board" xml:lang="en">
  <head>
    <subject>Harbour board, spring meeting</subject>
    <held on="2024-03-12"/>
    <secretary>Marta Oller</secretary>
    <topic>dredging</topic>
    <topic>tide gauges</topic>
  </head>
  <agenda>
    <item id="dredging">
      <heading>Dredging the channel</heading>
      <p>The channel has lost half a metre since the <see url="https://example.org/survey">last survey</see>.</p>
    </item>
    <item id="gauges">
      <heading>A second tide gauge</heading>
      <p>The board agreed to buy one, of the kind that this paper describes:</p>
      <paper doi="10.5555/gauges.2019">Radar gauges in small harbours (2019)</paper>
    </item>
  </agenda>
</minutes>
