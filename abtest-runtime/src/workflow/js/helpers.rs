//! The functions that snippets are given, as JavaScript source.

/// A set of helpers that some kinds of snippet have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::workflow) enum Helpers {
    Conditions,
    Permissions,
    Quantifiers,
    Encoding,
    ReadMemory,
    WriteMemory,
    /// Makes `output`, a command's text, show the fields of its JSON too.
    Stdout,
}

/// Scripts that take longer than most snippets, so each waits until a snippet has its word.
pub(super) const PATCHES: [(&str, &str); 3] = [
    ("Date", FROZEN_DATE),
    ("random", SEEDED_RANDOM),
    ("ocale", ENGLISH),
];

/// What would let a snippet change prototypes: by global, then by member of `Object` and its prototype.
pub(super) const REMOVED: [&[&str]; 3] = [
    &["Reflect"],
    &["defineProperty", "defineProperties", "setPrototypeOf"],
    &["__proto__", "__defineGetter__", "__defineSetter__"],
];

/// Declares `__abtest`, through which helpers call the host.
pub(super) const BRIDGE: &str = "const __abtest = (op, ...args) => {
  const reply = JSON.parse(__host(op, JSON.stringify(args)));
  if ('error' in reply) throw new Error(reply.error);
  return reply.value;
};";

/// Mulberry32, from a fixed seed.
const SEEDED_RANDOM: &str = "{
  let seed = 0x2545f491;
  Math.random = () => {
    let t = seed = seed + 0x6d2b79f5 | 0;
    t = Math.imul(t ^ t >>> 15, t | 1);
    t ^= t + Math.imul(t ^ t >>> 7, t | 61);
    return ((t ^ t >>> 14) >>> 0) / 4294967296;
  };
}";

/// QuickJS has no locales, and would sort `B` before `a`. This is close to Node's `en-US`.
const ENGLISH: &str = r"{
    const keys = (text, numeric) => {
        const accented = String(text).normalize('NFD')
            .replace(/\d+/g, digits => numeric ? digits.padStart(30, '0') : digits);
        const plain = accented.replace(/\p{M}/gu, '');
        const mark = c => '\0' + String.fromCharCode(' _-,;:!?.'.indexOf(c) + 1 || 99) + c;
        return [
            plain.toLowerCase().replace(/[^\p{L}\p{N}]/gu, mark),
            accented.toLowerCase(),
            [...plain].map(c => +(c !== c.toLowerCase())).join(''),
        ];
    };
    String.prototype.localeCompare = function (other, _, { numeric, sensitivity } = {}) {
        const own = keys(this, numeric), theirs = keys(other, numeric);
        const levels = { base: [0], accent: [0, 1], case: [0, 2] }[sensitivity] ?? [0, 1, 2];
        const level = levels.find(level => own[level] !== theirs[level]);
        return level === undefined ? 0 : own[level] < theirs[level] ? -1 : 1;
    };
    Number.prototype.toLocaleString = function (_, options = {}) {
        const least = options.minimumFractionDigits ?? 0;
        const [whole, part = ''] = this.toFixed(options.maximumFractionDigits ?? Math.max(3, least)).split('.');
        const fraction = part.replace(/0+$/, '').padEnd(least, '0');
        return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction && '.' + fraction);
    };
}";

/// Reads the case's clock, and treats local time as UTC so that no machine's zone shows.
const FROZEN_DATE: &str = r"{
  const Real = Date, proto = Real.prototype, now = () => JSON.parse(__host('now', '[]')).value;
  const zoned = text => {
    const hasZone = /(Z|GMT|UTC|:\d\d(\.\d+)? ?[+-]\d\d:?\d\d|^\d{4}(-\d\d){0,2})$|GMT[+-]/i.test(text);
    return hasZone ? text : text + (/\dT\d/.test(text) ? 'Z' : ' UTC');
  };
  function Frozen(...args) {
    if (!new.target) return new Real(now()).toString();
    if (args.length !== 1) return new Real(args.length ? Real.UTC(...args) : now());
    return new Real(typeof args[0] === 'string' ? zoned(args[0]) : args[0]);
  }
  Object.assign(Frozen, { prototype: proto, now, UTC: Real.UTC, parse: text => Real.parse(zoned(text)) });
  for (const part of ['FullYear', 'Month', 'Date', 'Day', 'Hours', 'Minutes', 'Seconds', 'Milliseconds'])
    for (const verb of ['get', 'set']) if (proto[verb + part]) proto[verb + part] = proto[verb + 'UTC' + part];
  const parts = date => date.toUTCString().replace(',', '').split(' ');
  Object.assign(proto, {
    constructor: Frozen,
    getTimezoneOffset: () => 0,
    toDateString() { const [weekday, day, month, year] = parts(this); return [weekday, month, day, year].join(' '); },
    toTimeString() { return parts(this)[4] + ' GMT+0000 (Coordinated Universal Time)'; },
    toString() { return isNaN(this) ? 'Invalid Date' : this.toDateString() + ' ' + this.toTimeString(); },
    toLocaleDateString() { return [this.getMonth() + 1, this.getDate(), this.getFullYear()].join('/'); },
    toLocaleTimeString() { return (this.getHours() % 12 || 12) + parts(this)[4].slice(2) + (this.getHours() < 12 ? ' AM' : ' PM'); },
    toLocaleString() { return this.toLocaleDateString() + ', ' + this.toLocaleTimeString(); },
  });
  globalThis.Date = Frozen;
}";

macro_rules! caseless {
    ($method:literal) => {
        concat!(
            "(a, b) => String(a).toLowerCase().",
            $method,
            "(String(b).toLowerCase())"
        )
    };
}

macro_rules! forwarding {
    ($names:literal) => {
        concat!(
            "Object.fromEntries(",
            $names,
            ".map(op => [op, (...args) => __abtest(op, ...args)]))"
        )
    };
}

const STDOUT: &str = "text => {
  let json;
  try { json = JSON.parse(text); } catch {}
  if (typeof json !== 'object' || json === null) return text;
  return new Proxy(json, { get(_, key) {
    if (key === 'toJSON') return () => json;
    const owner = key === 'toString' || key === 'valueOf' || !(key in json) ? text : json;
    return typeof owner[key] === 'function' ? owner[key].bind(owner) : owner[key];
  } });
}";

/// The expression for the helper called `name`, if it is in one of the sets.
pub(super) fn source(name: &str, sets: &[Helpers]) -> Option<&'static str> {
    use Helpers::*;
    let in_set = |set: &Helpers| {
        Some(match (set, name) {
            (Conditions, "contains") => caseless!("includes"),
            (Conditions, "startsWith") => caseless!("startsWith"),
            (Conditions, "endsWith") => caseless!("endsWith"),
            (Conditions, "length") => {
                "x => typeof x === 'string' || Array.isArray(x) ? x.length : x && typeof x === 'object' ? Object.keys(x).length : 0"
            }
            (Conditions, "always" | "success") => "() => true",
            (Conditions, "failure") => "() => false",
            (Conditions, "hasIssue" | "hasIssueWith") => {
                "(list, key, value) => Array.isArray(list) && list.some(x => x?.[key] === value)"
            }
            (Conditions, "countIssues") => {
                "(list, key, value) => Array.isArray(list) ? list.filter(x => x?.[key] === value).length : 0"
            }
            (Conditions, "hasFileMatching" | "hasFileWith") => {
                "(list, text) => Array.isArray(list) && list.some(x => x?.file?.includes(text))"
            }
            (Permissions, "hasMinPermission") => "level => __abtest('permission', level)",
            (Permissions, "isOwner") => "() => __abtest('permission', 'OWNER')",
            (Permissions, "isMember") => "() => __abtest('permission', 'MEMBER')",
            (Permissions, "isCollaborator") => "() => __abtest('permission', 'COLLABORATOR')",
            (Permissions, "isContributor") => "() => __abtest('permission', 'CONTRIBUTOR')",
            (Permissions, "isFirstTimer") => "() => __abtest('firstTimer')",
            (Quantifiers, "any") => "(list, test) => Array.isArray(list) && list.some(test)",
            (Quantifiers, "all") => "(list, test) => Array.isArray(list) && list.every(test)",
            (Quantifiers, "none") => "(list, test) => Array.isArray(list) && !list.some(test)",
            (Quantifiers, "count") => {
                "(list, test) => Array.isArray(list) ? list.filter(test).length : 0"
            }
            (Encoding, "btoa") => "text => __abtest('btoa', text)",
            (Encoding, "atob") => "text => __abtest('atob', text)",
            (Encoding, "escapeXml") => {
                r#"text => String(text ?? '').replace(/[&<>"']/g, c => `&${{ '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": 'apos' }[c]};`)"#
            }
            (ReadMemory, "memory") => forwarding!("['get', 'has', 'list', 'getAll']"),
            (WriteMemory, "memory") => {
                forwarding!(
                    "['get', 'has', 'list', 'getAll', 'set', 'append', 'increment', 'delete', 'clear']"
                )
            }
            (Stdout, "output") => STDOUT,
            _ => return None,
        })
    };
    match name {
        "log" => Some("(...args) => __abtest('log', ...args)"),
        "console" => Some(
            "Object.fromEntries(['log', 'info', 'warn', 'error', 'debug'].map(level => [level, (...args) => __abtest('log', ...args)]))",
        ),
        _ => sets.iter().find_map(in_set),
    }
}
