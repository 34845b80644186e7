//! Seeded templates and dates.

use fastrand::Rng;

const VALUES: &str = "n zero half s e no nul gone none words nums pets[0].name nums.size map[key].x v i 2 -1 'o' '12' true";

/// `V` stands for a value.
const FILTERS: &str = "default:V append:V prepend:V plus:V minus:V times:1.5 divided_by:4 modulo:3 round floor abs \
    at_least:V size upcase downcase capitalize strip json join:'-' split:'o' reverse compact concat:nums push:1 \
    replace:'o',V remove_first:'l' truncate:6 truncatewords:2 slice:1,2 escape url_encode map:'size' sum sort uniq first";

/// One of the words in `choices`.
pub(super) fn pick(rng: &mut Rng, choices: &'static str) -> &'static str {
    rng.choice(choices.split_whitespace().collect::<Vec<_>>())
        .unwrap()
}

fn filtered(rng: &mut Rng) -> String {
    let mut expression = pick(rng, VALUES).to_owned();
    for _ in 0..rng.usize(..4) {
        let filter = pick(rng, FILTERS).replace('V', pick(rng, VALUES));
        expression.extend([" | ", &filter]);
    }
    expression
}

fn condition(rng: &mut Rng) -> String {
    let left = pick(rng, VALUES);
    let operator = pick(rng, "== != < >= contains");
    match rng.usize(..6) {
        0 => left.to_owned(),
        1 => format!("not {left}"),
        2 => format!("{left} {operator} {}", pick(rng, "empty blank nil")),
        3 => format!("{} {operator} {left}", pick(rng, "empty blank nil")),
        _ => format!("{left} {operator} {}", pick(rng, VALUES)),
    }
}

fn leaf(rng: &mut Rng) -> String {
    match rng.usize(..8) {
        0 | 1 => rng.choice([" a ", "\n", "b"]).unwrap().to_owned(),
        2 => format!("{{{{- {} }}}}", filtered(rng)),
        3 => format!("{{% assign v = {} -%}}", filtered(rng)),
        4 => format!(
            "{{% {} {} %}}",
            pick(rng, "increment decrement"),
            pick(rng, "v n")
        ),
        5 => format!("{{% cycle {} %}}", pick(rng, "1,2 'a',n 1,2,3 i:1,2")),
        _ => format!("{{{{ {} }}}}", filtered(rng)),
    }
}

fn tag(rng: &mut Rng, depth: usize) -> String {
    let body = template(rng, depth - 1);
    let test = condition(rng);
    let value = pick(rng, VALUES);
    match rng.usize(..5) {
        0 => format!("{{% unless {test} %}}{body}{{% elsif {value} %}}-{{% endunless %}}"),
        1 => {
            let more = format!("{} {}", pick(rng, "and or"), condition(rng));
            format!("{{% if {test} {more} %}}{body}{{% else %}}-{{% endif %}}")
        }
        2 => format!("{{% capture v %}}{body}{{% endcapture %}}"),
        3 => format!(
            "{{% case {value} %}}{{% when 7, blank %}}{body}{{% when nil or v %}}+{{% else %}}-{{% endcase %}}"
        ),
        _ => {
            let options = pick(
                rng,
                ", reversed limit:2 offset:1 offset:-1,limit:n limit:gone",
            );
            let end = format!(
                "{{% if {test} %}}{{% {} %}}{{% endif %}}",
                pick(rng, "break continue")
            );
            format!(
                "{{% for i in {value} {options} %}}{body}{end}{{{{ forloop.rindex }}}}{{% else %}}0{{% endfor %}}"
            )
        }
    }
}

/// A template that renders without an error. Its tags nest at most `depth` deep.
pub(super) fn template(rng: &mut Rng, depth: usize) -> String {
    let piece = |rng: &mut Rng| {
        if depth > 0 && rng.bool() {
            tag(rng, depth)
        } else {
            leaf(rng)
        }
    };
    (0..rng.usize(1..4)).map(|_| piece(rng)).collect()
}

/// A date, a time and a zone as people write them, or nearly. An underscore stands for a space.
pub(super) fn date(rng: &mut Rng) -> String {
    const DAYS: &str = "2024-03-05 2024-3-5 2023-02-31 2024-03 2024-13-01 2024/12/31 3/5/2024 3/5/99 31/12/2024 12.1.24 \
        March_14,_2016 14_mar_16 Mar_14 2016_March_14 Tue,_5_Sept_2024 5-Mar-2024 June_2020 May_1st,_2020 \
        Monday next_friday issue_12 v1.2 0099-01-01 1969-12-31";
    const TIMES: &str = "_ T14:07 T14:07:09 T24:00 T04:07:09.5 T14:07:09.123456 T14 _14:07 _2:07_pm _12:00:01_AM \
        ,_13:07_PM _9:5:3.25 _25:00 _at_14:07 _2pm _14:07:60";
    const ZONES: &str = "_ Z +02:00 -0530 +02 _UTC _GMT+1 _PST _+0100_(CET) _CET _GMT-03:30";
    let parts = [pick(rng, DAYS), pick(rng, TIMES), pick(rng, ZONES)];
    let written = parts.into_iter().filter(|part| *part != "_");
    written.collect::<String>().replace('_', " ")
}
