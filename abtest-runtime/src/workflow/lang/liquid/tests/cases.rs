//! Templates whose right text is written down.

/// Templates in plain Liquid, and their text.
pub(super) const STANDARD: &[(&str, &str)] = &[
    (
        "{{ gone.deep[0] }}|{{ nul }}|{{ s | unknown: 1 }}|{% for x in gone %}x{% endfor %}",
        "||Hello, big  world|",
    ),
    (
        "{% if zero and e and none %}a{% endif %}{% if nul or no %}b{% elsif gone == nil %}c{% else %}d{% endif %}",
        "ac",
    ),
    (
        "{% if true or false and false %}right{% endif %} {{ gone > 0 }} {{ gone != '' }} {{ not no }}",
        "right false true true",
    ),
    (
        "{{ e | default: 1 }}{{ no | default: 2 }}{{ none | default: 3 }}{{ zero | default: 4 }}[{{ gone | default: [] | json }}]",
        "1230[]",
    ),
    (
        "{{ none == empty }} {{ ' ' == blank }} {{ nul == empty }} {{ nums contains 2 }} {{ s contains 'big' }}",
        "true true false true true",
    ),
    (
        "{{ map }} {{ nums }} {{ 4.0 }} {{ map | json }} {{ '<&>' }}",
        r#"[object Object] 3123 4 {"k-1":{"x":1},"size":"L"} <&>"#,
    ),
    (
        "{{ map['k-1'].x }}{{ map[key].x }}{{ map.k-1.x }} {{ map.size }} {{ nums.size }} {{ nums.last }}{{ nums[-2] }}",
        "111 L 4 32",
    ),
    (
        "{{ n | divided_by: 2 }} {{ n | modulo: 4 | times: half | minus: 1 }} {{ half | round }} {{ -2.5 | round }} {{ '3' | plus: gone }}",
        "3.5 6.5 3 -2 3",
    ),
    (
        "{% for p in pets %}{{ forloop.index }}{{ p.name }}{% unless forloop.last %},{% endunless %}{% endfor %}",
        "1Rex,2Tom",
    ),
    (
        "{% for i in (1..n) offset: 1 limit: 4 reversed %}{% if i == 4 %}{% continue %}{% endif %}{{ i }}{% endfor %}",
        "532",
    ),
    (
        "{% for i in nums %}{{ i }}{% break %}{% endfor %}{% for pair in map %}{{ pair[0] }}{% endfor %}{% for i in none %}{% else %}!{% endfor %}",
        "3k-1size!",
    ),
    ("a \n{%- assign x = 1 -%}\n b {{- x -}} \n c", "ab1c"),
    (
        "{% liquid\n # note\n assign t = 0\n for i in nums\n  assign t = t | plus: i\n endfor\n echo t %}",
        "9",
    ),
    (
        "{% raw %}{{ x }}{% endraw %}{% comment %}{{ n }}{% endcomment %}{% # aside %}{{ '}}' }}",
        "{{ x }}}}",
    ),
    (
        "{% capture c %}<{{ n }}>{% endcapture %}{{ c | size }}{% case n %}{% when 1, 7 %}hit{% else %}miss{% endcase %}",
        "3hit",
    ),
    (
        "{% increment a %}{% increment a %}{% decrement b %}{% for i in nums %}{% cycle 'x', 'y' %}{% endfor %}",
        "01-1xyxy",
    ),
    (
        "{{ words | sort | join }}/{{ words | sort_natural | join: '' }}/{{ nums | uniq | reverse }}/{{ gone | concat: nums | sum }}",
        "A b c/Abc/213/9",
    ),
    (
        "{{ pets | sort: 'age' | map: 'name' | first }} {{ pets | where: 'dog' | size }} {{ pets | find_exp: 'p', 'p.age < 2' | json }}",
        r#"Tom 1 {"name":"Tom","age":1}"#,
    ),
    (
        "{{ s | truncate: 8 }}|{{ s | truncatewords: 2, '' }}|{{ s | slice: -5, 2 }}|{{ s | split: ' ' | size }}|{{ s | capitalize | remove: 'l' }}",
        "Hello...|Hello, big|wo|4|Heo, big  word",
    ),
    (
        r#"{{ "a\tb\n" | strip | url_encode }} {{ '<i>x</i>' | strip_html }} {{ '"&' | escape }}"#,
        "a%09b x &#34;&amp;",
    ),
    (
        "{{ '2024-02-29T13:05:00Z' | date: '%a %-d %b %Y, %I:%M %p (%j)' }}",
        "Thu 29 Feb 2024, 01:05 PM (060)",
    ),
    (
        "{{ 'March 14, 2016' | date: '%Y-%m-%d' }} {{ '2024/03/05 2:07 pm' | date: '%-d%q %^b %H:%M' }} {{ 'soon' | date }}",
        "2016-03-14 5th MAR 14:07 soon",
    ),
    (
        "{{ 1709647620 | date: '%H:%M %:z', -330 }} {{ 0 | date_to_long_string: 'ordinal', 'US' }} {{ 0 | date: '%F' }}",
        "19:37 +05:30 January 1st, 1970 %F",
    ),
    (
        r"{{ 'a💡b' | truncate: 3, '' }} {{ '\ud83d\udca1\101' }} {{ 'a-b' | replace_first: '-', '$&$$' }} {{ 'Ça va?' | slugify: 'pretty', true }}",
        "a💡 💡A a-$b Ça-va",
    ),
    (
        "{{ pets | where: 'dog', nil | map: 'name' }} {% case gone %}{% when nil %}nil{% endcase %} {% increment n %}{{ n }}",
        "Tom nil 78",
    ),
    (
        "{% for i in nums limit: 2 %}{{ i }}{% endfor %}|{% for i in nums offset: continue %}{{ i }}{% endfor %}|{% for i in words offset: continue %}{{ i }}{% endfor %}",
        "31|23|bAc",
    ),
];

/// Templates that need Visor's filters or the clock, and their text.
pub(super) const CUSTOM: &[(&str, &str)] = &[
    (
        "{{ ' a//b: c! ' | safe_label }}|{{ '!,x_y' | split: ',' | safe_label_list | json }}",
        r#"a/b: c|["xy"]"#,
    ),
    (
        "{{ e | not_empty }} {{ map | not_empty }} {{ gone | coalesce: e, none, 'last' }}",
        "false true last",
    ),
    (
        r#"{{ '{"a":[1]}' | parse_json | get: 'a.0' }} {{ 'x{' | parse_json }} {{ 'a"b' | json_escape }} {{ nums | to_json }}"#,
        r#"1 x{ a\"b [3,1,2,3]"#,
    ),
    (
        r#"{{ "it's" | shell_escape }} {{ '$a"!' | shell_escape_double }}"#,
        r#"'it'\''s' "\$a\"\!""#,
    ),
    (
        r"{{ 'größe' | base64 }} {{ 'Y\nQ==' | base64_decode }} {{ 'a\\nb' | unescape_newlines | size }}",
        "Z3LDtsOfZQ== a 3",
    ),
    (
        "{{ 'MEMBER' | is_owner }} {{ 'MEMBER' | has_min_permission: 'CONTRIBUTOR' }} {{ 'FIRST_TIMER' | is_first_timer }}",
        "false true true",
    ),
    (
        "{{ 'now' | date: '%Y-%m-%d' }} {% readfile key indent: 2 %}",
        "2025-01-01 k-1\n  end",
    ),
    (
        "{{ '' | chat_history: 'bot', 'me', direction: 'desc', limit: 2, role_map: 'bot=system' | map: 'role' | join }}",
        "system user",
    ),
];
