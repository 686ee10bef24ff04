<?xml version="1.0" encoding="UTF-8"?>
<collection xmlns="http://www.loc.gov/MARC21/slim">
  <record>
    <leader>00000nam a2200000 a 4500</leader>
    <controlfield tag="001">b1001</controlfield>
    <controlfield tag="008">240101s1998    enk           000 0 eng d</controlfield>
    <datafield tag="100" ind1="1" ind2=" "><subfield code="a">Holt, Mira,</subfield><subfield code="d">1961-</subfield></datafield>
    <datafield tag="245" ind1="1" ind2="0">
      <subfield code="a">Eels of the estuary :</subfield>
      <subfield code="b">a field guide /</subfield>
      <subfield code="c">Mira Holt and Abel Torrance ; drawings by Ines Roca.</subfield>
    </datafield>
    <datafield tag="260" ind1=" " ind2=" "><subfield code="b">Harbour Press,</subfield><subfield code="c">c1998.</subfield></datafield>
    <datafield tag="650" ind1=" " ind2="0"><subfield code="a">Eels.</subfield></datafield>
    <datafield tag="700" ind1="1" ind2=" "><subfield code="a">Torrance, Abel.</subfield></datafield>
    <datafield tag="700" ind1="1" ind2=" "><subfield code="a">Roca, Ines.</subfield></datafield>
  </record>
  <record>
    <leader>00000nx  a22000001n 4500</leader>
    <controlfield tag="001">h2001</controlfield>
    <datafield tag="852" ind1=" " ind2=" "><subfield code="b">Reading room</subfield></datafield>
  </record>
  <record>
    <leader>00000nab a2200000 a 4500</leader>
    <controlfield tag="001">b1002</controlfield>
    <controlfield tag="008">240101s2019    enk           000 0 eng d</controlfield>
    <datafield tag="024" ind1="7" ind2=" "><subfield code="a">10.5555/silt.2019</subfield><subfield code="2">doi</subfield></datafield>
    <datafield tag="100" ind1="1" ind2=" "><subfield code="a">Varnholt, Ilse,</subfield><subfield code="e">author.</subfield></datafield>
    <datafield tag="245" ind1="1" ind2="0"><subfield code="a">Silt in tidal creeks.</subfield></datafield>
    <datafield tag="773" ind1="0" ind2=" ">
      <subfield code="t">Coastal notes.</subfield>
      <subfield code="g">Vol. 12, no. 3 (2019), p. 41-58</subfield>
    </datafield>
  </record>
</collection>
