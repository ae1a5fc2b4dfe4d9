/** What the quick parser must read by itself. */
export const EVERYDAY = [
  "",
  "# only a comment\n",
  "---\n",
  "---\na: 1\n---\n--- # spare\nb: 2\n---\n",
  "pipeline: p\nactions:\n  - name: l # why\n    source:\n      type: delta\n\n  - name: w\n    on: off\n",
  "a:\n- x\n- - y\n  - z\n-\n- k: v\n  l:\n  - m\nb:\nc: ~",
  "  a: 1\n  b:\n      -   c: 2\n          d: 3\n",
  "url: jdbc:mysql://h:3306/db?x=1#frag\nrule: a > 0 AND b IN ('x', \"y\") # note\npath: ${root}/{x}/*.csv\n",
  "'a b': 'it''s'\n\"c\" : \"x\\n\\t\\\"\\\\ \\u00e9\"\nd e: ''\n010: x\nno: y\n~: z\n__proto__: {constructor: 1}\n",
  "a: [x, 'y, z', {k: v, \"l\":[1, 2.5]}, [], {},]\nb: {p: /in/a b, q: http://h:1/x}\n",
  "a:\n  b: [one, # first\ntwo,\n\n  {c: 3,\n d: 4}\n]\n  e: 5\n",
  "a:\n  b: \"one  \ntwo\n\n  three\"\n  c: 'x\n y'\n",
  "a: one\n  two\n\n  three\nb:\n\n#old\n  four\n  five\nc:\n  - six\n    seven\n",
  "-\n  one\n- # why\n  two\n- three\n",
  "sql: |\n  SELECT\t1 # no comment\n\n    FROM t\n   \n  -- end\n\n# comment\nnext: 1\n",
  "a: |-\n  x\n\nb: |+\n  x\n\n\nc: |\nd: | # why\n\n  x\n  y",
  "- >\n  one\n  two\n\n  three\n    kept\n  four\n- >-\n  x\n  y\n- k: >+\n    z\n\n",
  "comment: Größe, 10\u00a0km, it’s “fine” 日本語 😀\nother: “Gold” customers\nq: '“x”\u00a0'\n",
  '{\n  "a": [1, -2.0, true, null, "x\\/y"],\n  "b": {"c": ""}\n}',
];

/** What only the full parser reads. */
export const RARE = [
  "base: &b {x: 1, y: [2]}\nuse: *b\nmore:\n  z: 0\n  <<: *b\n  x: 3\n",
  "- &a {x: 1, y: 1}\n- &b {y: 2, z: 2}\n- {<<: [*a, *b], w: 0}\n- <<: *a\n- '<<': 1\n",
  "a: &k name\n*k : 1\nb: &e\nc: *e\nd: &l\n- 1\ne: *l\n",
  "a: !!str 010\nb: !!float 1\nc: !!int '7'\nd: !!bool 'yes'\ne: !!null ''\nf: !!map {g: !!seq []}\n",
  "%YAML 1.1\n---\na: yes\n...\n---\nb: 010\n...\n",
  "? a\n: 1\n? b\n",
  "--- {a: 1}\n--- |\n  text\n",
  "a: |2\n    x\n  y\nb: >1-\n  z\nc: |2\n   last",
  'a: "\\x41\\U0001F600\\0\\e\\_ one\\\n   two"\n',
  "a: {b, c: , d: e f\n  g}\nh: [i: j, -, {k: -}]\n",
  "x: &x 1\na:\n  b: [one,\ntwo, {c: 3,\nd: 'four\nfive'}\n]\n  e: \"six\nseven\"\n  f: |\n    last",
  'a: "x"# touching\nb: [y]# too\n',
];

export const SCALARS = `
yes Yes YES yEs no No on ON off Off y n Y N true True TRUE tRUE false null Null NULL nULL ~ None
0 -0 +0 7 -7 +7 007 010 -010 08 0_ 0o7 0x1F -0x1f 0X1F 0b101 0b2 1_000 1_ _1 1,000 1:30 -1:30 1:60 01:30 190:20:30
9007199254740991 9007199254740992 -12345678901234567890123 0xFFFFFFFFFFFFFFFFFF
1.0 1. -1.0 -0.0 0.0 1.10 1.5 .5 -.5 +.5 1_0.5_0 1.2.3 . 1:30.5 0:0.1 1e3 1E3 1e+3 1.0e3 1.0e+3 1.5E-3 .5e+1
0.0001 0.00001 0.00000015 1.0e+15 1.0e+16 1.5e+21 1.0e+22 1.0e+100 1.0e+999 123456789012345678.0 0.1234567890123456789
.inf -.inf +.INF .Inf .nan .NaN -.nan inf NaN 2024-01-02 2024-01-02T03:04:05Z 12:30:45 -x --x /1
`
  .trim()
  .split(/\s+/);

const PIECES = [
  ..." \n:-#'\"[]{},|>\\\t?&*!%.0a\u00a0“\x02\x18\x1f",
  ...["  ", "\n  ", "\n\n", ": ", "- ", " #", "---\n", "\n- ", "k: v\n", "|\n", "<<: ", "&a ", "*a", "\n ", ":\n"],
];

/** The samples with a few small slips in each, the same for the same seed. */
export function mutations(seed: number, count: number): string[] {
  let state = seed;
  const below = (limit: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const samples = [...EVERYDAY, ...EVERYDAY, ...RARE];
  return Array.from({ length: count }, () => {
    const characters = [...samples[below(samples.length)]];
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const inserted = below(3) ? [PIECES[below(PIECES.length)]] : [];
      characters.splice(below(characters.length + 1), inserted.length ? below(2) : 1 + below(4), ...inserted);
    }
    return characters.join("");
  });
}
