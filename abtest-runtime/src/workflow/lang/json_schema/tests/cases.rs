//! Schemas, with values that fit them and values that do not.

/// Schema, a value that fits, one that does not, and its errors.
const KEYWORDS: &str = r##"
{"type":"integer"} | 2.0 | 2.5 | must be integer
{"type":["string","null"]} | null | 0 | must be string,null
{"type":"string","nullable":true} | null | 0 | must be string
{"enum":[1,{"a":1,"b":2}]} | {"b":2,"a":1.0} | "1" | must be equal to one of the allowed values
{"const":0} | -0.0 | false | must be equal to constant
{"exclusiveMinimum":1,"maximum":3} | 3 | 1 | must be > 1
{"minimum":1,"exclusiveMaximum":3} | "9" | 3 | must be < 3
{"multipleOf":0.5} | 1.5 | 1.2 | must be multiple of 0.5
{"format":"int32"} | -2147483648 | 2147483648 | must match format "int32"
{"minLength":2,"maxLength":2} | "💡💡" | "💡" | must NOT have fewer than 2 characters
{"pattern":"^\\p{Lu}.$"} | "É💡" | "éa" | must match pattern "^\p{Lu}.$"
{"items":{"maximum":3}} | [3] | [1,4] | /1 must be <= 3
{"items":false} | [] | [1] | /0 must NOT be present
{"items":[{}],"additionalItems":false} | [1] | [1,2,3] | must NOT have more than 1 items
{"items":[{}],"additionalItems":{"type":"null"}} | [1,null] | [1,2] | /1 must be null
{"maxItems":1} | "long" | [1,2] | must NOT have more than 1 items
{"uniqueItems":true} | [1,"1",[1]] | [{"a":1,"b":2},{"b":2,"a":1}] | must NOT have duplicate items
{"contains":{"const":1}} | [2,1] | [] | must contain at least 1 valid item(s)
{"required":["a"]} | {"a":null} | {} | must have required property 'a'
{"minProperties":1} | [] | {} | must NOT have fewer than 1 properties
{"patternProperties":{"^a":{}},"additionalProperties":false} | {"ab":1} | {"b":1} | must NOT have additional properties ('b')
{"properties":{"a":{}},"additionalProperties":{"type":"null"}} | {"a":1} | {"b":1} | /b must be null
{"propertyNames":{"$ref":"#/$defs/n"},"$defs":{"n":{"maxLength":1}}} | {"a":1} | {"a":1,"bc":1} | must NOT have more than 1 characters; property name must be valid ('bc')
{"dependencies":{"a":["b"]}} | {"b":1} | {"a":1} | must have property b when property a is present
{"dependencies":{"a":{"maxProperties":1}}} | {"b":1,"c":1} | {"a":1,"b":1} | must NOT have more than 1 properties
{"anyOf":[{"type":"null"},{"minimum":5}]} | 5 | 4 | must match a schema in anyOf
{"oneOf":[{"minimum":1},{"maximum":5}]} | 9 | 3 | must match exactly one schema in oneOf
{"allOf":[{"minimum":1},{"type":"integer"}]} | 1 | 0.5 | must be >= 1; must be integer
{"not":{"type":"null"}} | 1 | null | must NOT be valid
{"if":{"minimum":0},"then":{"const":1},"else":{"maximum":-5}} | 1 | -1 | must be <= -5
{"type":"array","items":{"$ref":"#"}} | [[]] | [[1]] | /0/0 must be array
{"$ref":"#/$defs/a%20b~1c","minimum":2,"$defs":{"a b/c":{"maximum":3}}} | 2 | 1 | must be >= 2
{"$id":"node","type":"object","properties":{"next":{"$ref":"node"}}} | {"next":{}} | {"next":1} | /next must be object
{"items":{"$ref":"#leaf"},"definitions":{"a":{"$id":"#leaf","type":"null"}}} | [null] | [1] | /0 must be null
{"items":{"$ref":"#leaf"},"$defs":{"a":{"$anchor":"leaf","type":"null"}}} | [null] | [1] | /0 must be null
{"$id":"urn:x:a","items":{"$ref":"urn:x:a#/$defs/a"},"$defs":{"a":{"type":"null"}}} | [null] | [1] | /0 must be null
{"$id":"https://a.test/x/a","items":{"$ref":"../b"},"$defs":{"a":{"$id":"/b","type":"null"}}} | [null] | [1] | /0 must be null
{"$ref":"http://json-schema.org/draft-07/schema#"} | {"minLength":1} | {"minLength":-1} | must be a JSON Schema
"##;

/// Schema, and a part of its error.
const MALFORMED: &str = r##"
"string" | `#` must be a schema, such as `{ type: string }`, not "string"
{"required":"id"} | `#/required` must be a list of different names, not "id"
{"properties":{"id":{"required":true}}} | `#/properties/id/required` must be a list
{"properties":{"id":"string"}} | `#/properties/id` must be a schema
{"properties":["id"]} | `#/properties` must be a map of schemas
{"description":{"type":"string"}} | `#/description` must be text
{"maximum":"5"} | `#/maximum` must be a number, not "5"
{"exclusiveMinimum":true} | `#/exclusiveMinimum` must be a number
{"minLength":-1} | `#/minLength` must be a whole number
{"maxItems":1.5} | `#/maxItems` must be a whole number
{"multipleOf":0} | `#/multipleOf` must be a number above 0
{"type":"int"} | `#/type` must be one of
{"type":["string",null]} | `#/type` must be one of
{"enum":"a"} | `#/enum` must be a list
{"enum":[]} | `#/enum` must be a list of one or more
{"anyOf":{"type":"null"}} | `#/anyOf` must be a list
{"items":[1]} | `#/items/0` must be a schema
{"uniqueItems":"yes"} | `#/uniqueItems` must be true or false
{"additionalProperties":"false"} | `#/additionalProperties` must be a schema
{"dependencies":{"a":"b"}} | `#/dependencies/a` must be a schema
{"definitions":{"a":{"type":1}}} | `#/definitions/a/type` must be one of
{"not":{"pattern":"(a"}} | `#/not/pattern` has `(a`, which is not a Unicode regular expression
{"pattern":"(?i)a"} | is not a Unicode regular expression
{"patternProperties":{"[":false}} | is not a Unicode regular expression
{"items":{"$ref":"#/definitions/gone"}} | `#/items/$ref` is `#/definitions/gone`, which leads nowhere
{"$ref":"user.json"} | leads nowhere
{"$defs":{"a":{"$id":"x"},"b":{"$id":"x","type":"null"}}} | `#/$defs/b` has the same `$id` as `#/$defs/a`
{"$ref":"#/kept/a","kept":{"a":{"type":"text"}}} | `#/kept/a/type` must be one of
"##;

/// Format, texts that have it, and texts that do not.
const FORMATS: &str = r#"
date | 2024-02-29 0001-12-31 | 2023-02-29 2024-2-09 2024-13-01 24-01-01 2024-01-01T00:00
time | 23:59:60Z 10:00:00.5+02:00 15:59:60-0800 01:02:03+01 | 10:00:00 24:00:00Z 10:00:60Z 1:00:00Z 10:00:00.Z 10:00:00+24:00
iso-time | 10:00:00 10:00:00z | 10:00 10:61:00
date-time | 2024-03-05T14:07:00Z 2024-03-05t14:07:00.12-05:00 | 2024-03-05 2024-03-05T14:07:00 2024-02-30T00:00:00Z
iso-date-time | 2024-03-05T14:07:00 | 2024-03-05T14:07
duration | P1Y2M3DT4H5M6S P2W PT36H P1M | P PT P1DT P1W2D P2D1Y 1D PT1.5S
uri | https://a.test/b?c=d#e mailto:a@b.test urn:x:y x://[::1]:80/%20 file:///a | a.test //a.test http://a.test/%zz http://é.test x: http://a.test/{b}
uri-reference | a/b ../c?d #e //a.test | a\b #a#b %
uri-template | /a/{b}{?c,d*}{e:3} é | /a/{b /a/{} {b:0} a}
url | https://a.example/b ftp://u:p@a-b.example:21 http://203.0.113.7 | a.example http://localhost http://10.0.0.1 x://a.example http://a.example?b http://a.b
email | a@b.test a.b+c@d-e.f.test | nope a@b a..b@c.test @b.test a@-b.test a@b@c.test
hostname | a a-b.test. 1.test | -a a_b a..b .
ipv4 | 192.0.2.1 | 192.0.2 192.0.2.256 192.0.02.1
ipv6 | ::1 2001:db8::192.0.2.1 | ::1::2 12345:: 192.0.2.1
regex | ^a+$ \- | (a a\Z (?i)a
uuid | 123e4567-E89B-12d3-a456-426614174000 urn:uuid:123e4567-e89b-12d3-a456-426614174000 | 123e4567e89b12d3a456426614174000 123e4567-e89b-12d3-a456-42661417400g
json-pointer | /a/~0~1 // | a /~2 /a~
json-pointer-uri-fragment | # #/a%20b | /a #a #/é
relative-json-pointer | 0 1/a 2# | /a 01 -1 1#a
byte | YQ== YWI= YWJj | YQ Y=== !!!!
"#;

fn rows<const COLUMNS: usize>(table: &str) -> impl Iterator<Item = [&str; COLUMNS]> {
    table.trim().lines().map(|line| {
        let cells: Vec<&str> = line.split(" | ").collect();
        cells.try_into().unwrap()
    })
}

pub(super) fn keywords() -> impl Iterator<Item = [&'static str; 4]> {
    rows(KEYWORDS)
}

pub(super) fn malformed() -> impl Iterator<Item = [&'static str; 2]> {
    rows(MALFORMED)
}

pub(super) fn formats() -> impl Iterator<Item = (&'static str, Vec<&'static str>, Vec<&'static str>)>
{
    let words = |cell: &'static str| cell.split(' ').collect();
    rows(FORMATS).map(move |[name, good, bad]| (name, words(good), words(bad)))
}
