//! The `#[cfg]` around a call, as far as it can be judged without the compiler.

use std::collections::BTreeMap;

use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Lit, Meta, Token};

/// A condition on which a call is compiled.
#[derive(Clone)]
pub enum Cfg {
    Feature(String),
    All(Vec<Cfg>),
    Any(Vec<Cfg>),
    Not(Box<Cfg>),
    Known(bool),
    /// Only the compiler knows.
    Unknown,
}

impl Cfg {
    /// The conditions among `attributes`.
    pub fn of(attributes: &[Attribute]) -> impl Iterator<Item = Self> {
        let conditions = attributes.iter().filter(|it| it.path().is_ident("cfg"));
        conditions.map(|it| {
            it.parse_args()
                .map_or(Self::Unknown, |meta| Self::read(&meta))
        })
    }

    fn read(meta: &Meta) -> Self {
        let name = meta.path().get_ident().map(ToString::to_string);
        let operands = || {
            let parser = Punctuated::<Meta, Token![,]>::parse_terminated;
            let metas = meta.require_list().ok()?.parse_args_with(parser).ok()?;
            Some(metas.iter().map(Self::read).collect())
        };
        let known = match (name.as_deref(), text_of(meta)) {
            (Some("feature"), Some(feature)) => Some(Self::Feature(feature)),
            (Some("target_os"), Some(system)) => Some(Self::Known(system == std::env::consts::OS)),
            (Some("test"), None) => Some(Self::Known(true)),
            (Some("unix"), None) => Some(Self::Known(cfg!(unix))),
            (Some("windows"), None) => Some(Self::Known(cfg!(windows))),
            (Some("all"), None) => operands().map(Self::All),
            (Some("any"), None) => operands().map(Self::Any),
            (Some("not"), None) => operands().map(|all| Self::Not(Box::new(Self::All(all)))),
            _ => None,
        };
        known.unwrap_or(Self::Unknown)
    }

    /// `None` if that cannot be told.
    pub fn holds(&self, features: &BTreeMap<String, bool>) -> Option<bool> {
        // `All` is settled by one false operand, and `Any` by one true one.
        let settled_by = |decisive: bool, operands: &[Self]| {
            let values: Vec<_> = operands.iter().map(|it| it.holds(features)).collect();
            if values.contains(&Some(decisive)) {
                return Some(decisive);
            }
            values.iter().all(Option::is_some).then_some(!decisive)
        };
        match self {
            Self::Feature(name) => features.get(name).copied(),
            Self::All(operands) => settled_by(false, operands),
            Self::Any(operands) => settled_by(true, operands),
            Self::Not(operand) => operand.holds(features).map(|value| !value),
            Self::Known(value) => Some(*value),
            Self::Unknown => None,
        }
    }

    /// A feature that is off and that the condition asks for.
    pub fn missing_feature(&self, features: &BTreeMap<String, bool>) -> Option<&str> {
        match self {
            Self::Feature(name) if features.get(name) == Some(&false) => Some(name),
            Self::All(operands) | Self::Any(operands) => {
                operands.iter().find_map(|it| it.missing_feature(features))
            }
            _ => None,
        }
    }
}

/// The text in `name = "text"`.
pub(super) fn text_of(meta: &Meta) -> Option<String> {
    let Expr::Lit(literal) = &meta.require_name_value().ok()?.value else {
        return None;
    };
    match &literal.lit {
        Lit::Str(text) => Some(text.value()),
        _ => None,
    }
}
