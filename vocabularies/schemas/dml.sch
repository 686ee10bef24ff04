<?xml version="1.0" encoding="UTF-8"?>
<!-- The rules of DML 1.0 that depend on context, and the markup of its drafts. Each pattern has one rule.
     @flag is the problem's code. With @subject, a message replaces the grammar's about that attribute or place. -->
<schema xmlns="http://purl.oclc.org/dsdl/schematron">
  <ns prefix="d" uri="http://purl.oclc.org/NET/dml/1.0/"/>

  <pattern><rule context="d:abbr">
    <report test="@content and @about" flag="broken-rule">
      &lt;abbr> may not have both @content and @about; keep the expansion or the link to it
    </report>
  </rule></pattern>

  <pattern><rule context="d:group[@role]">
    <report test="@role = 'header' and (parent::d:group or preceding-sibling::d:group[1])" flag="broken-rule">
      &lt;group role="header"> must be the first &lt;group> directly in its &lt;table>; move it there
    </report>
    <report test="@role = 'footer' and parent::d:group" flag="broken-rule">
      &lt;group role="footer"> must stand directly in its &lt;table>; move it out of the other &lt;group>
    </report>
  </rule></pattern>

  <pattern><rule context="d:quote[@citation]">
    <report flag="broken-rule" test="
        parent::d:dml or parent::d:section or parent::d:example or parent::d:figure or parent::d:metadata
        or d:example or d:figure or d:list or d:note or d:p or d:section or d:table or d:title">
      only a &lt;quote> in running text may have @citation; end a block quotation with a &lt;citation> element
    </report>
  </rule></pattern>

  <pattern><rule context="d:*[self::d:quote or self::d:object][
        parent::d:p or parent::d:title or parent::d:summary or parent::d:citation
        or parent::d:abbr or parent::d:em or parent::d:span or parent::d:sub or parent::d:sup
        or (parent::d:item or parent::d:cell or parent::d:note or parent::d:quote or parent::d:object) and (
          preceding-sibling::node()[1]/self::text()[normalize-space()]
          or following-sibling::node()[1]/self::text()[normalize-space()])
      ]/d:*[self::d:example or self::d:figure or self::d:list or self::d:note or self::d:p or self::d:section
        or self::d:table or self::d:title][1]">
    <report test="true()" flag="misplaced-element" subject=".">
      &lt;<value-of select="local-name()"/>> may not stand in a &lt;<value-of select="local-name(..)"/>> that is part
      of running text; only text and inline elements, such as &lt;em> and &lt;span>, may stand here
    </report>
  </rule></pattern>

  <pattern><rule context="d:object[parent::d:dml or parent::d:section or parent::d:example or parent::d:figure]">
    <report flag="broken-rule" test="(text()[normalize-space()] or d:abbr or d:em or d:span or d:sub or d:sup)
        and not(d:p or d:list)">
      an &lt;object> among blocks holds blocks, not running text; wrap its alternative text in &lt;p>
    </report>
  </rule></pattern>

  <!-- The drafts -->

  <pattern><rule context="d:section[@role]">
    <report test="@role = 'license'" flag="draft-markup" subject="@role">
      &lt;section role="license"> is markup of the first two drafts; in DML 1.0 write role="appendix"
    </report>
    <report test="@role = 'aside'" flag="draft-markup" subject="@role">
      &lt;section role="aside"> is a proposal of the first draft; in DML 1.0 write &lt;note role="sidebar">
    </report>
  </rule></pattern>

  <pattern><rule context="d:note[@role]">
    <report test="@role = 'aside'" flag="draft-markup" subject="@role">
      &lt;note role="aside"> is a proposal of the first draft; in DML 1.0 write role="sidebar"
    </report>
  </rule></pattern>

  <pattern><rule context="d:metadata/d:*">
    <report test="self::d:sub or self::d:sup" flag="draft-markup" subject=".">
      &lt;<value-of select="local-name()"/>> directly in &lt;metadata> is markup of the first two drafts;
      in DML 1.0 wrap it in &lt;span>
    </report>
  </rule></pattern>

  <pattern><rule context="d:metadata">
    <report test="parent::d:sub or parent::d:sup" flag="draft-markup" subject=".">
      &lt;metadata> directly in &lt;<value-of select="local-name(..)"/>> is markup of the drafts;
      in DML 1.0 wrap it in &lt;span>
    </report>
  </rule></pattern>

  <pattern><rule context="d:dml/d:*[preceding-sibling::d:*[1]/self::d:section]">
    <report flag="misplaced-element" subject="." test="self::d:example or self::d:figure or self::d:list
        or self::d:metadata or self::d:note or self::d:object or self::d:p or self::d:quote or self::d:table">
      &lt;<value-of select="local-name()"/>> may not follow a &lt;section> in &lt;dml>, as the first two drafts let it;
      in DML 1.0 only &lt;section> may stand here: move it into a section, or before the first one
    </report>
  </rule></pattern>
</schema>
