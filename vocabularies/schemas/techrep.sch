<?xml version="1.0" encoding="UTF-8"?>
<!-- The rules of Techrep2 that depend on context. Each pattern has one rule.
     @flag is the problem's code. With @subject, a message replaces the grammar's about that attribute or place. -->
<schema xmlns="http://purl.oclc.org/dsdl/schematron">
  <ns prefix="t" uri="http://cesnet.cz/ns/techrep/base/2.0"/>

  <!-- If some row fits @colspec, the others are at fault; if none does, one message is enough. -->
  <pattern><rule context="t:tabular[
        t:tr[count(t:*[not(@colspan)]) + sum(t:*/@colspan) = string-length(normalize-space(../@colspec))]
      ]/t:tr[t:* and not(t:*/@colspan[not(. >= 1)])]">
    <assert test="count(t:*[not(@colspan)]) + sum(t:*/@colspan) = string-length(normalize-space(../@colspec))"
        flag="broken-rule">
      this &lt;tr> fills <value-of select="count(t:*[not(@colspan)]) + sum(t:*/@colspan)"/> of the
      <value-of select="string-length(normalize-space(../@colspec))"/> columns that its table's @colspec sets;
      add or remove cells, or use @colspan
    </assert>
  </rule></pattern>

  <pattern><rule context="t:tabular[normalize-space(@colspec) and not(translate(@colspec, 'lcr ', ''))][
        not(t:tr[count(t:*[not(@colspan)]) + sum(t:*/@colspan) = string-length(normalize-space(../@colspec))])
      ]/t:tr[1]">
    <report test="t:* and not(t:*/@colspan[not(. >= 1)])" flag="broken-rule">
      this &lt;tr> fills <value-of select="count(t:*[not(@colspan)]) + sum(t:*/@colspan)"/> columns, and no row fills
      the <value-of select="string-length(normalize-space(../@colspec))"/> that its table's @colspec sets;
      give @colspec one letter for each column
    </report>
  </rule></pattern>

  <pattern><rule context="t:p/t:*[self::t:ol or self::t:ul]">
    <report test="@compact" flag="broken-rule" subject="@compact">
      a &lt;<value-of select="local-name()"/>> in a &lt;p> is always compact, and may not have @compact; remove it
    </report>
    <report test="self::t:ol and @continue" flag="broken-rule">
      an &lt;ol> in a &lt;p> is compact, and may not have @continue; move the list out of the paragraph
    </report>
  </rule></pattern>

  <pattern><rule context="t:*[self::t:ol or self::t:ul][@compact = 'true' or parent::t:p]/t:li/t:*[
        self::t:blockquote or self::t:dl or self::t:image or self::t:ol or self::t:p or self::t:pre
        or self::t:tabular or self::t:ul][1]">
    <report test="true()" flag="misplaced-element" subject=".">
      &lt;<value-of select="local-name()"/>> may not stand in an &lt;li> of a compact list, which one in a &lt;p>
      always is; only text and inline elements, such as &lt;em> and &lt;tt>, may stand here
    </report>
  </rule></pattern>
</schema>
