<preface><para>Start on a rainy day.</para></preface>
