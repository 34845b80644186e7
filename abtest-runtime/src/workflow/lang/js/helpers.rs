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

/// Declares `__abtest`, through which helpers call the host.
pub(super) const BRIDGE: &str = "const __abtest = (op, ...args) => {
  const reply = JSON.parse(__host(op, JSON.stringify(args)));
  if ('error' in reply) throw new Error(reply.error);
  return reply.value;
};";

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
    use Helpers::{
        Conditions, Encoding, Permissions, Quantifiers, ReadMemory, Stdout, WriteMemory,
    };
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
