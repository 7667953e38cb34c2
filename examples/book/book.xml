<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE book SYSTEM "book.dtd" [
  <!ENTITY preface SYSTEM "preface.xml">
]>
<book xmlns:xi="http://www.w3.org/2001/XInclude" xml:lang="en">
  <title>A Year of Bread</title>
  &preface;
  <chapter xml:id="flour">
    <title>Flour</title>
    <para id="weigh">Weigh it, as &author; always says.</para>
  </chapter>
  <chapter xml:id="water" status="final">
    <title>Water</title>
    <para>Add it to the <ref to="weigh">flour</ref>.</para>
  </chapter>
  <xi:include href="chapters/oven.xml"/>
</book>
