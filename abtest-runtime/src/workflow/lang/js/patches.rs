//! Changes to JavaScript's own objects, which make a snippet give the same on every machine.

use std::cell::Cell;

use rquickjs::{Ctx, Function, Object, Result};

use super::host::CurrentHost;

/// Reads the case's clock, and treats local time as UTC so that no machine's zone shows.
const FROZEN_DATE: &str = include_str!("frozen_date.js");
/// QuickJS has no locales, and would sort `B` before `a`. This is close to Node's `en-US`.
const ENGLISH: &str = include_str!("english.js");

/// Which patches a context has. They take longer than most snippets, so each waits until a
/// snippet has its word.
#[derive(Default)]
pub(super) struct Patches {
    has_date: Cell<bool>,
    has_random: Cell<bool>,
    has_locale: Cell<bool>,
}

impl Patches {
    /// Makes the changes that every context needs.
    pub fn begin(js: &Ctx<'_>, host: &CurrentHost) -> Result<()> {
        remove_prototype_access(js)?;
        let host = host.clone();
        let serve = move |op: String, args: String| host.get().serve(&op, &args);
        js.globals()
            .set("__host", Function::new(js.clone(), serve)?)
    }

    /// Applies those that `source` may need.
    pub fn apply_for(&self, js: &Ctx<'_>, source: &str, host: &CurrentHost) -> Result<()> {
        self.apply(js, host, |word| source.contains(word))
    }

    pub fn apply_all(&self, js: &Ctx<'_>, host: &CurrentHost) -> Result<()> {
        self.apply(js, host, |_| true)
    }

    fn apply(
        &self,
        js: &Ctx<'_>,
        host: &CurrentHost,
        is_used: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let is_due = |word: &str, applied: &Cell<bool>| is_used(word) && !applied.replace(true);
        if is_due("Date", &self.has_date) {
            js.eval::<(), _>(FROZEN_DATE)?;
        }
        if is_due("random", &self.has_random) {
            let host = host.clone();
            let math: Object = js.globals().get("Math")?;
            math.set(
                "random",
                Function::new(js.clone(), move || host.get().random())?,
            )?;
        }
        // Both `localeCompare` and `toLocaleString` have this.
        if is_due("ocale", &self.has_locale) {
            js.eval::<(), _>(ENGLISH)?;
        }
        Ok(())
    }
}

/// Takes away what would let a snippet change prototypes, as Visor's sandbox does.
fn remove_prototype_access(js: &Ctx<'_>) -> Result<()> {
    js.globals().remove("Reflect")?;
    let object: Object = js.globals().get("Object")?;
    for name in ["defineProperty", "defineProperties", "setPrototypeOf"] {
        object.remove(name)?;
    }
    let prototype: Object = object.get("prototype")?;
    for name in ["__proto__", "__defineGetter__", "__defineSetter__"] {
        prototype.remove(name)?;
    }
    Ok(())
}
