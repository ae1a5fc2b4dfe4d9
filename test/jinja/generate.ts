// A grammar of templates. `§kind` stands for any of that kind's forms, which ` ; ` separates.
// Each kind has forms that end the nesting, and may have forms that go deeper.
const GRAMMAR: Record<string, [ends: string, deeper?: string]> = {
  small: ["0 ; 1 ; 2 ; 3 ; -1 ; -2 ; 5 ; 12"],
  int: [
    "§small ; n ; zero ; big ; 255 ; 1000 ; yes",
    "§int + §int ; §int - §int ; §int * §int ; §int // §int ; §int % §int ; (§int) ; -§int ; (§int) ** 2 ; (§list) | length ; (§text) | length ; (§text) | int ; (§text).find(§text) ; (§text).rfind(§text, §small) ; (§text).count(§text, §small, §small) ; (§float) | int ; (§text) | wordcount ; (§int) | round(§small) ; (§list).count(§any)",
  ],
  float: [
    "f ; whole ; 0.5 ; 0.125 ; 1.005 ; 2.675 ; 1e-7 ; 1e22 ; 99.99 ; 0.0 ; 123456.789",
    "§number + §float ; §float * §number ; §number / §number ; §float // §number ; §number % §float ; -§float ; (§float) | round(§small) ; (§number) | round(§small, 'floor') ; (§text) | float ; (§float) | abs",
  ],
  number: ["§int ; §float"],
  text: [
    "s ; odd ; blank ; 'e' ; ' ' ; '_' ; 'Ab cD' ; '-12' ; '1.50' ; 'a,b,,c' ; 'x\\ny\\n' ; 'ß😀' ; \"o'x\" ; m.a ; cols[1]",
    "§any ~ §any ; §text + §text ; (§text) * §small ; (§text)[§small] ; (§text)[§slice] ; (§any) | §textFilter ; (§text) | §textFilter ; (§text).§textMethod ; (§text).§textMethod ; (§list) | join(§text) ; '%§flags§letter' % (§printable,) ; '{:§layout}'.format(§printable) ; (§data) | tojson | string ~ '' ; (§number) | filesizeformat",
  ],
  printable: ["§number ; §number ; §text"],
  flags: ["- ; 08 ; +.2 ; -7.1 ; # ; 10.0 ; .12 ; #.0 ; 0 ; + ; .3"],
  letter: ["s ; r ; d ; f ; e ; g ; G ; x ; o ; a"],
  layout: ["§alignment§precision§type ; §alignment ; §precision"],
  alignment: [">8 ; *^9 ; <4 ; + ; 09 ; , ; 012, ; 07_ ; # ; =+7 ; 1"],
  precision: [".0 ; .1 ; .2 ; .6 ; .17"],
  type: ["f ; e ; g ; % ; s ; E ; n"],
  slice: ["§small: ; :§small ; §small:§small ; ::-1 ; §small::§small ; §small:§small:§small"],
  textFilter: [
    "upper ; lower ; title ; capitalize ; trim ; trim(§text) ; string ; center(§small) ; replace(§text, §text) ; replace(§text, §text, §small) ; indent(§small, §bool, §bool) ; truncate(5, §bool, '.', 0) ; wordwrap(§small, §bool) ; urlencode ; default(§text, §bool) ; first ; last",
  ],
  textMethod: [
    "title() ; capitalize() ; swapcase() ; casefold() ; strip() ; lstrip(§text) ; rstrip(§text) ; zfill(§small) ; center(§small, '*') ; ljust(§small) ; replace(§text, §text, §small) ; removesuffix(§text) ; join(§texts) ; expandtabs(§small) ; partition(§text)[§small] ; rpartition(§text)[0]",
  ],
  texts: [
    "cols ; empty",
    "(§text).split() ; (§text).split(§text, §small) ; (§text).rsplit(§text, §small) ; (§text).rsplit(none, §small) ; (§text).split(none, §small) ; (§text).splitlines(§bool) ; (§list) | map('string') | list ; (§map).keys() | list",
  ],
  list: [
    "§texts ; nums ; rows ; range(§small) | list ; range(§small, §small, §small) | list",
    "[§any, §any] ; [§number, §number, §number] ; (§any, §any) ; §list + §list ; (§list) * §small ; (§list)[§slice] ; (§list) | §listFilter | list ; (§list) | §listFilter | list ; (§text) | list ; (§map) | dictsort(§bool) ; (§map).items() | list ; rows | §rowFilter | list",
  ],
  listFilter: [
    "sort ; sort(§bool, §bool) ; reverse ; unique ; unique(§bool) ; select ; reject(§testName) ; select('>', §any) ; select('in', §list) ; map('upper') ; map('int') ; batch(§small) ; batch(2, §any) ; slice(§small, §any) ; groupby(0)",
  ],
  rowFilter: [
    "map(attribute=§path) ; map(attribute=§path, default=§small) ; selectattr(§path) ; rejectattr(§path, §testName) ; selectattr(§path, '==', §any) ; sort(§bool, attribute=§path) ; groupby(§path) ; groupby(§path, §text, §bool) ; unique(attribute=§path)",
  ],
  path: ["'name' ; 'n' ; 'at.city' ; 'key' ; 'name.0'"],
  map: ["m ; rows[1] ; {}", "{§text: §any, §printable: §any} ; dict(a=§any) ; dict(§map, b=§any)"],
  bool: [
    "true ; false ; yes",
    "§any == §any ; §any != §any ; §number < §number <= §number ; §text >= §text ; §list < §list ; §any in §list ; §text not in §text ; §printable in §map ; not §any ; (§any) is §test ; (§any) is not §test ; (§text).§check",
  ],
  test: [
    "defined ; none ; string ; number ; integer ; float ; mapping ; sequence ; iterable ; boolean ; odd ; lower ; upper ; divisibleby(§small) ; ge(§number)",
  ],
  testName: ["'none' ; 'string' ; 'odd' ; 'defined' ; 'number'"],
  check: ["startswith(§text) ; endswith(§text, §small) ; isdigit() ; isalpha() ; istitle() ; isspace() ; isupper()"],
  data: ["§text ; §number ; §list ; §map ; §bool ; nothing"],
  any: [
    "§data ; §data ; §data ; §variable ; missing",
    "(§any if §any else §any) ; (§any if §any) ; §any or §any ; §any and §any ; (§list)[§small] ; (§map).get(§text) ; (§map).a ; (§list) | first ; (§list) | last ; (§list) | max ; (§list) | min ; (§list) | sum ; (§any) | default(§any)",
  ],
  variable: ["x ; y ; ns.v"],
  space: ["a ; \n ;  b  ;  \n\t ; {# c #} ; {#- c -#} ; . ; \r\n"],
  open: ["{% ; {% ; {%-"],
  close: ["%} ; %} ; -%}"],
  body: [
    "§space ; {{ §any }} ; {{- §variable -}} ; {{ §any }}",
    "§body§space§body ; §body§body§body ; §open if §any §close§body§open elif §bool §close§body§open else §close§body§open endif §close ; §open for x in §list §close§body{{ loop.§loop }}§open else §close§body§open endfor §close ; {% for y in (§list) if §any %}§body{{ loop.§loop }}{% endfor %} ; {% set §variable = §any %}§body ; {% set §variable %}§body{% endset %}§body ; {% with x = §any %}§body{% endwith %} ; {% filter upper %}§body{% endfilter %} ; {% macro a(x, y=§data) %}§body{% endmacro %}{{ a(§any) }} ; §open raw §close§space{{ x }}§space§open endraw §close",
  ],
  loop: ["index ; revindex ; first ; last ; length ; previtem ; nextitem ; cycle(1, 2)"],
  template: ["{{ §any }} ; {{ §text }} ; {{ §list }} ; {{ §number }} ; {% set ns = namespace(v=0) %}§body§body"],
};

/** Whole numbers below a bound, the same for the same seed. */
export function randomFrom(seed: number) {
  let state = seed;
  return (below: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

export function generateTemplates(seed: number, count: number): string[] {
  const random = randomFrom(seed);
  function expand(kind: string, depth: number): string {
    const [ends, deeper] = GRAMMAR[kind];
    const deepens = deeper !== undefined && random(4) < depth;
    const forms = (deepens ? deeper : ends).split(" ; ");
    return forms[random(forms.length)].replace(/§([a-zA-Z]+)/g, (_, inner) => expand(inner, depth - (deepens ? 1 : 0)));
  }
  return Array.from({ length: count }, () => expand("template", 3));
}
