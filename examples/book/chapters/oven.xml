<?xml version="1.0" encoding="UTF-8"?>
<chapter xml:id="oven" status="final" xml:lang="en">
  <title>The Oven</title>
  <para>Hotter than you think.</para>
</chapter>
