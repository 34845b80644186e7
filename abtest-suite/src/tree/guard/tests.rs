use super::*;

fn state() -> (Value, Value) {
    let local = r#"{"n":2,"word":"salt and pepper","none":null,"list":[],"deep":{"on":true}}"#;
    let global = r#"{"limit":2,"branch":"run git branch"}"#;
    let parse = |json| Value::from_json(json).unwrap();
    (parse(local), parse(global))
}

fn decide(text: &str) -> Option<bool> {
    let (local, global) = state();
    match Guard::parse(text).decide(&local, &global, &[]) {
        Decision::Decided(holds) => Some(holds),
        _ => None,
    }
}

#[test]
fn each_form_of_clause_can_hold_and_can_fail() {
    for (holds, fails) in [
        ("$LOCAL.n is set", "$LOCAL.none is set"),
        ("$LOCAL.gone is not set.", "$LOCAL.list is not set"),
        ("$LOCAL.list is empty", "$LOCAL.word is empty"),
        (
            "$LOCAL.word is a non-empty string",
            "$LOCAL.n is a non-empty string",
        ),
        ("$LOCAL.word is \"salt and pepper\"", "$LOCAL.n is '2'"),
        (
            "$LOCAL.word is “salt and pepper”",
            "$LOCAL.word is ‘salt or either’",
        ),
        ("$LOCAL.deep.on is true", "$LOCAL.deep.on is not true"),
        (
            "$LOCAL.n is greater than or equal to $GLOBAL.limit",
            "$LOCAL.n is greater than $GLOBAL.limit",
        ),
        ("$LOCAL.n is less than 2.5", "$LOCAL.n<2"),
        ("$LOCAL.n != 3", "$LOCAL.n == 3"),
        (
            "9007199254740993 > 9007199254740992",
            "9007199254740993 is 9007199254740992",
        ),
    ] {
        assert_eq!(decide(holds), Some(true), "{holds}");
        assert_eq!(decide(fails), Some(false), "{fails}");
    }
}

#[test]
fn prose_is_unknown_unless_the_rest_decides() {
    for (guard, decision) in [
        ("$LOCAL.word is tasty", None),
        ("$LOCAL.word > 1", None),
        ("$LOCAL.n is set and the cook agrees", None),
        ("$LOCAL.none is set and the cook's here", Some(false)),
        ("the cook agrees or $LOCAL.n is 2", Some(true)),
        ("$LOCAL.n is 2 or 3 cooks agree", Some(true)),
        (
            "the cook agrees and $LOCAL.n is 1 or $LOCAL.n is 2",
            Some(true),
        ),
        (
            "($LOCAL.n is 2 or the cook agrees) and $LOCAL.none is set",
            Some(false),
        ),
    ] {
        assert_eq!(decide(guard), decision, "{guard}");
    }
}

#[test]
fn a_joiner_between_anything_but_whole_clauses_leaves_the_guard_unknown() {
    for guard in [
        "$LOCAL.n is not 1 or 2",
        "$LOCAL.word is not 'a' or 'salt and pepper' at all",
        "$LOCAL.n is 2 or $LOCAL.n is set but not both",
        "$LOCAL.n is 2 or $LOCAL.n is 1, and $LOCAL.none is set",
        "$LOCAL.n is 2 or $LOCAL.n is 1. The cook must agree too.",
        "just one of these: it rains or $LOCAL.n is 2",
        "$LOCAL.word is not 'a' or 'salt and pepper'",
        "$LOCAL.n is not 1 or 3, 2",
        "$LOCAL.n is not 1 or (2)",
        "$LOCAL.n is 1 and not 2",
        "$LOCAL.list is not null or empty",
        "$LOCAL.n is not 1 or $GLOBAL.limit",
        "$LOCAL.n is not less than 1 or greater than 1",
        "$LOCAL.n is not 1 or equal to 2",
        "$LOCAL.n is 2 or ($LOCAL.n is 1 or 3)",
        "$LOCAL.none is set and Either $LOCAL.n is 1 or $LOCAL.n is 2",
        "neither the cook agrees or $LOCAL.n is 2",
        "the cook agrees, unless he is out or $LOCAL.n is 2",
        "all is well except: it rains and $LOCAL.n is 1",
        "it is false that $LOCAL.n is 2 and $LOCAL.none is set",
        "$LOCAL.n is 1 only if $LOCAL.none is set or $LOCAL.n is 2",
    ] {
        assert_eq!(decide(guard), None, "{guard}");
    }
}

#[test]
fn a_directive_counts_only_where_the_rest_does_not_decide() {
    let (local, global) = state();
    let directives = ["branch".parse().unwrap()];
    let decide = |text| Guard::parse(text).decide(&local, &global, &directives);
    let directive = &directives[0];
    assert_eq!(
        decide("$GLOBAL.branch is not 'main'"),
        Decision::FromDirective {
            holds: true,
            directive
        }
    );
    assert_eq!(
        decide("$LOCAL.word is $GLOBAL.branch.name"),
        Decision::FromDirective {
            holds: false,
            directive
        }
    );
    assert_eq!(
        decide("$GLOBAL.branch is 'main' or $LOCAL.n is 2"),
        Decision::Decided(true)
    );
    assert_eq!(decide("$GLOBAL.branch > 1"), Decision::Unknown);
}
