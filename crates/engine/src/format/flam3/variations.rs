//! The attributes of an `<xform>` that are variations and their parameters.
//!
//! `name="weight"` uses a variation and `name_parameter` sets a parameter. JWildfire spells a
//! second use `name#1#`. Nothing marks which attributes are variations, so one that we lack is
//! known by being a number other than 0 that belongs to nothing else.

use std::collections::{HashMap, HashSet};

use super::dialect::Dialect;
use super::element::{Element, number};
use super::names::{self, FLAM3, Spelling, alias, base, is_alias, is_flam3, prefixes};
use super::{features, motion_curves, order};
use crate::error::{Result, ensure};
use crate::model::Variation;
use crate::variation::{Stage, Variations};

/// Attributes with another meaning, which therefore cannot name a variation.
const RESERVED: &str =
    "weight color color_speed symmetry coefs post chaos opacity plotmode var var1 animate name";
/// After a variation's attribute: the stage at which JWildfire applies it.
const PRIORITY: &str = "_fx_priority";
/// The element in which JWildfire's export for graphics cards has an xform's variations.
const GROUP: &str = "variationGroup";
/// JWildfire's `flatten` between two terms of the sum.
const FLATTEN_SO_FAR: &str = "flatten_so_far";

/// Respells `var="weights…"` and `var1="index"` by name. Each clears the weights before it.
pub(super) fn name_numbered(xform: &mut Element) -> Result<()> {
    let Some(key) = xform.last_of(["var", "var1"]) else { return Ok(()) };
    let named: Vec<(&str, f32)> = if key == "var" {
        FLAM3
            .split(' ')
            .zip(xform.list(key)?.unwrap_or_default())
            .filter(|&(_, weight)| weight != 0.0)
            .collect()
    } else {
        let name = xform.integer(key)?.and_then(|index| FLAM3.split(' ').nth(usize::try_from(index).ok()?));
        vec![(name.ok_or_else(|| xform.bad(key, "from 0 to 98"))?, 1.0)]
    };
    let at = xform.attributes.iter().rposition(|(name, _)| name == key).unwrap_or(0);
    let later = xform.attributes.split_off(at);
    xform.attributes.retain(|(name, _)| !is_flam3(name));
    named.into_iter().for_each(|(name, weight)| xform.set(name, weight));
    xform.attributes.extend(later);
    xform.remove(&["var", "var1"]);
    xform.drop_overridden();
    Ok(())
}

/// Makes attributes of the xform from those of its `<variationGroup>`s, each of which feeds the next.
/// That is the same only if no more than one group has terms of a sum.
fn ungroup(xform: &mut Element) {
    let own = |name: &str| name.strip_prefix("jwf_").unwrap_or(name).to_owned();
    let is_term = |name: &str| name != "normal" && priority_of_name(&own(name)) == 0;
    let groups = xform.children.iter().filter(|child| child.name == GROUP);
    if groups.filter(|group| group.attributes.iter().any(|(name, _)| is_term(name))).count() > 1 {
        return;
    }
    let groups: Vec<_> = xform.children.extract_if(.., |child| child.name == GROUP).collect();
    let attributes = groups.into_iter().flat_map(|group| group.attributes);
    xform
        .attributes
        .extend(attributes.filter(|(name, _)| name != "normal").map(|(name, value)| (own(&name), value)));
}

/// JWildfire's priority for a variation of this name, when the file gives none.
fn priority_of_name(name: &str) -> i64 {
    i64::from(name.starts_with("post_")) - i64::from(name.starts_with("pre_"))
}

fn priority_of_stage(stage: Stage) -> i64 {
    match stage {
        Stage::Pre => -1,
        Stage::Normal => 0,
        Stage::Post => 1,
    }
}

/// An attribute that gives a weight to a variation that we have.
struct Use<'a> {
    at: usize,
    key: &'a str,
    weight: f32,
    spelling: Spelling,
    stage: Stage,
    /// Below 0 it acts before the sum, at 0 within it, and above 0 after it.
    priority: i64,
}

/// What becomes of a [`Use`].
enum Effect {
    /// It is the variation of this name.
    Drawn(String),
    /// It does nothing in JWildfire either.
    Idle,
    Missed,
}

impl Use<'_> {
    /// `earlier` and `later` are the other uses within the sum.
    fn effect(&self, earlier: &[&Self], later: &[&Self], registry: &Variations) -> Effect {
        let ours = self.spelling.ours.as_str();
        let form = |name: String| if registry.contains(&name) { Effect::Drawn(name) } else { Effect::Missed };
        let is_flatten = ours == "flatten";
        match (self.stage, self.priority) {
            (Stage::Pre, -1) | (Stage::Normal, 0) | (Stage::Post, 1) => Effect::Drawn(ours.into()),
            (Stage::Normal, -1) => form(format!("pre_added_{ours}")),
            (Stage::Normal, 1) => form(format!("post_added_{ours}")),
            // It moves a copy of the point, which nothing then reads.
            (Stage::Pre, 0 | 1) => Effect::Idle,
            (Stage::Post, -1) => form(format!("pre_{}", ours.trim_start_matches("post_"))),
            // Within the sum it moves the terms so far.
            (Stage::Post, 0) if is_flatten && earlier.is_empty() => Effect::Idle,
            (Stage::Post, 0) if later.iter().all(|used| used.stage != Stage::Normal) => {
                Effect::Drawn(ours.into())
            }
            (Stage::Post, 0) if is_flatten => form(FLATTEN_SO_FAR.into()),
            _ => Effect::Missed,
        }
    }
}

fn uses<'a>(xform: &'a Element, dialect: Dialect, registry: &Variations) -> Result<Vec<Use<'a>>> {
    let priorities: HashMap<&str, &str> = (xform.attributes.iter())
        .filter_map(|(name, value)| Some((name.strip_suffix(PRIORITY)?, value.as_str())))
        .collect();
    let mut uses = Vec::new();
    for (at, (key, value)) in xform.attributes.iter().enumerate() {
        let name = base(key);
        let Some(spelling) =
            may_be_variation(name).then(|| names::resolve(name, dialect, registry)).flatten()
        else {
            continue;
        };
        let weight = number::<f32>(value).ok_or_else(|| xform.bad(key, "a finite number"))?;
        if weight == 0.0 {
            continue;
        }
        let definition = registry.get(&spelling.ours);
        let stage =
            definition.map_err(|error| xform.error(format!("the variation `{name}`: {error}")))?.stage();
        let written = priorities.get(key.as_str()).and_then(|priority| number::<f64>(priority));
        let priority = written.map_or(priority_of_stage(stage), |priority| priority as i64);
        uses.push(Use { at, key, weight, spelling, stage, priority });
    }
    Ok(uses)
}

/// Takes from `xform` the variations that `registry` has. Also names what is left that would change the picture.
pub(super) fn read(
    xform: &mut Element,
    dialect: Dialect,
    registry: &Variations,
) -> Result<(Vec<Variation>, Vec<String>)> {
    ungroup(xform);
    name_numbered(xform)?;
    let places: HashMap<String, usize> =
        xform.attributes.iter().enumerate().map(|(at, (name, _))| (name.to_ascii_lowercase(), at)).collect();
    let place = |name: &str| places.get(&name.to_ascii_lowercase()).copied();
    let uses = uses(xform, dialect, registry)?;
    let summed: Vec<&Use> = uses.iter().filter(|used| used.priority == 0).collect();
    let (mut variations, mut taken, mut respelled) = (Vec::new(), HashSet::new(), Vec::new());
    let (mut drawn, mut idle) = (HashSet::new(), HashSet::new());
    let (mut first_post, mut drawn_at) = (None, Vec::new());
    for used in &uses {
        let (earlier, later) = summed.split_at(summed.partition_point(|other| other.at < used.at));
        let name = match used.effect(earlier, later.get(1..).unwrap_or_default(), registry) {
            Effect::Drawn(name) => name,
            Effect::Idle => {
                idle.insert(used.key.to_owned());
                continue;
            }
            Effect::Missed => continue,
        };
        let definition = registry.get(&name).map_err(|error| xform.error(error))?;
        let mut variation = Variation::new(name, used.weight);
        for (parameter, _) in definition.parameters() {
            let attributes = used.spelling.attributes(used.key, parameter);
            let own = attributes.iter().find_map(|attribute| place(attribute));
            let other = alias(used.key, parameter).and_then(|alias| place(&alias));
            let Some(last) = own.max(other) else {
                let default = used.spelling.defaults().find(|(name, _)| *name == parameter);
                variation.parameters.extend(default.map(|(name, value)| (name.into(), value)));
                continue;
            };
            let (attribute, text) = &xform.attributes[last];
            let value = number::<f32>(text).ok_or_else(|| xform.bad(attribute, "a finite number"))?;
            let value = match (used.spelling.ours.as_str(), parameter) {
                ("super_shape", "rnd") => value.clamp(0.0, 1.0),
                ("bubbleT3D", "number_of_stripes") if dialect == Dialect::JWildfire => value.max(0.0),
                _ => value,
            };
            variation.parameters.insert(parameter.into(), value);
            // Only Fractorium ignores case, so for the others the file's own spelling is kept.
            match own
                .filter(|&at| dialect != Dialect::Fractorium && !attributes.contains(&xform.attributes[at].0))
            {
                Some(at) => respelled.push((at, value)),
                None => taken.extend(own),
            }
        }
        taken.extend([used.at].into_iter().chain(place(&format!("{}{PRIORITY}", used.key))));
        drawn.insert(used.key.to_ascii_lowercase());
        drawn_at.push(used.at);
        match (used.priority, first_post) {
            (0, Some(at)) if definition.stage() == Stage::Post => {
                variations.insert(at, variation);
                first_post = Some(at + 1);
            }
            (priority, _) => {
                first_post = first_post.or((priority > 0).then_some(variations.len()));
                variations.push(variation);
            }
        }
    }
    respelled.into_iter().for_each(|(at, value)| xform.attributes[at].1 = value.to_string());
    let left = (0..xform.attributes.len()).filter(|at| !taken.contains(at));
    let drawn_before: Vec<_> = left.map(|at| drawn_at.partition_point(|&drawn| drawn < at)).collect();
    let mut places = 0..;
    xform.attributes.retain(|_| places.next().is_none_or(|at| !taken.contains(&at)));
    update_aliases(xform, &variations);
    let missing = unsupported(xform, &drawn, &idle, dialect, registry);
    order::note_places(xform, &missing, &drawn_before, dialect);
    Ok((variations, missing))
}

fn is_reserved(name: &str) -> bool {
    RESERVED.split_whitespace().any(|reserved| reserved == name)
}

fn may_be_variation(name: &str) -> bool {
    !is_reserved(name) && !name.ends_with(PRIORITY) && !features::is_generator_feature(name)
}

/// An alias is kept for the programs that know no other name, so it must say what the model says.
fn update_aliases(xform: &mut Element, variations: &[Variation]) {
    let mut seen = HashSet::new();
    for variation in variations.iter().filter(|variation| seen.insert(&variation.name)) {
        for (parameter, value) in &variation.parameters {
            if let Some(alias) = alias(&variation.name, parameter) {
                xform.replace(&alias, value);
            }
        }
    }
}

/// Names what would change the picture among the attributes that [`read`] left in `xform`.
///
/// `drawn` has the attributes of the variations that it took, in lower case, and `idle` those that do nothing.
fn unsupported(
    xform: &Element,
    drawn: &HashSet<String>,
    idle: &HashSet<String>,
    dialect: Dialect,
    registry: &Variations,
) -> Vec<String> {
    let all: HashSet<&str> = xform.attributes.iter().map(|(name, _)| name.as_str()).collect();
    let priority = |name: &str| all.contains(format!("{name}{PRIORITY}").as_str());
    let left: HashMap<&str, f32> = (xform.attributes.iter())
        .filter(|(name, _)| may_be_variation(name) && !is_alias(name) && !motion_curves::is_part(name, &all))
        .filter_map(|(name, value)| Some((name.as_str(), number(value)?)))
        .collect();
    let owners: HashSet<&str> = left.keys().flat_map(|name| prefixes(name)).collect();
    // A pre variation that JWildfire does not apply before the sum does nothing, whichever it is.
    let idle_pre: HashSet<&str> = (xform.attributes.iter())
        .filter(|(name, value)| name.starts_with("pre_") && matches!(value.as_str(), "0" | "1"))
        .filter_map(|(name, _)| name.strip_suffix(PRIORITY))
        .collect();
    let changes_picture = |name: &str, value: f32| {
        if priority(name) || names::resolve(base(name), dialect, registry).is_some() {
            return value != 0.0 && !idle.contains(name) && !idle_pre.contains(name);
        }
        for owner in prefixes(name) {
            let spelling = names::resolve(base(owner), dialect, registry);
            if let Some(spelling) = &spelling {
                if let Some(is_missed) = spelling.is_missed(&name[owner.len() + 1..], value) {
                    return is_missed && drawn.contains(&owner.to_ascii_lowercase());
                }
                let is_this = |(parameter, _): (&str, f32)| {
                    spelling.attributes(owner, parameter).iter().any(|known| known.eq_ignore_ascii_case(name))
                };
                if registry.get(&spelling.ours).is_ok_and(|definition| definition.parameters().any(is_this)) {
                    return false;
                }
            }
            // A parameter of a variation that is named, or unused, in its own right.
            let is_owned = |&weight: &f32| {
                weight != 0.0 || priority(owner) || (spelling.is_none() && !owners.contains(name))
            };
            if left.get(owner).is_some_and(is_owned) {
                return false;
            }
        }
        value != 0.0
    };
    let named = left.iter().filter(|&(name, &value)| changes_picture(name, value));
    named.map(|(name, _)| base(name).to_owned()).collect()
}

/// How a dialect spells a variation, and the priority that JWildfire then needs.
fn spelling(
    variation: &Variation,
    dialect: Dialect,
    kept: &HashSet<String>,
) -> Option<(Spelling, Option<i64>)> {
    let name = variation.name.as_str();
    let spell =
        |ours| names::spell(ours, variation, dialect, |theirs| kept.contains(&theirs.to_ascii_lowercase()));
    if dialect != Dialect::JWildfire {
        return Some((spell(name)?, None));
    }
    if name == FLATTEN_SO_FAR {
        return Some((Spelling::plain("flatten", name), Some(0)));
    }
    let spelling =
        spell(name.strip_prefix("pre_added_").or(name.strip_prefix("post_added_")).unwrap_or(name))?;
    let priority = priority_of_stage(names::built_in().get(name).ok()?.stage());
    let needed = (priority != priority_of_name(&spelling.theirs)).then_some(priority);
    Some((spelling, needed))
}

/// Adds the variations to `xform`, which has what was kept from the file.
pub(super) fn write(
    xform: &mut Element,
    variations: &[Variation],
    dialect: Dialect,
    notes: &mut Vec<String>,
) -> Result<()> {
    update_aliases(xform, variations);
    let kept: HashMap<String, usize> =
        xform.attributes.iter().enumerate().map(|(at, (name, _))| (name.to_ascii_lowercase(), at)).collect();
    let kept_owners =
        kept.keys().flat_map(|name| prefixes(name)).map(|owner| base(owner).to_owned()).collect();
    let (mut counts, mut weights) = (HashMap::new(), Vec::new());
    for variation in variations {
        let name = &variation.name;
        ensure(!name.is_empty() && !is_reserved(name), || {
            format!("flam3's XML cannot hold a variation named `{name}`; rename it")
        })?;
        let (spelling, priority) = spelling(variation, dialect, &kept_owners).unwrap_or_else(|| {
            if names::built_in().contains(name) {
                notes.push(format!("the program that its `version` names has another formula for `{name}`"));
            }
            (Spelling::plain(name, name), None)
        });
        let theirs = &spelling.theirs;
        // JWildfire's file may have a use that was kept because it does nothing.
        let is_free = |key: &str| !kept.contains_key(&format!("{key}{PRIORITY}").to_ascii_lowercase());
        let count = counts.entry(theirs.clone()).or_insert(0);
        let key = loop {
            let key = if *count == 0 { theirs.clone() } else { format!("{theirs}#{count}#") };
            *count += 1;
            if is_free(&key) || !kept.contains_key(&key.to_ascii_lowercase()) {
                break key;
            }
        };
        if !is_flam3(theirs) || priority.is_some() {
            notes.push(format!("flam3 lacks the variation `{name}`"));
        } else if theirs != name {
            notes.push(format!("flam3 has another formula for `{theirs}`"));
        }
        if key != *theirs {
            notes.push(format!("only JWildfire draws a generator's second use of `{theirs}`"));
        }
        xform.set(&key, variation.weight);
        priority.into_iter().for_each(|priority| xform.set(&format!("{key}{PRIORITY}"), priority));
        // Where the program has another default, ours must be spelled out.
        let definition = names::built_in().get(name).ok();
        let ours =
            definition.iter().flat_map(|definition| definition.parameters()).filter(|(parameter, _)| {
                !variation.parameters.contains_key(*parameter)
                    && spelling.defaults().any(|(name, _)| name == *parameter)
            });
        let set = variation.parameters.iter().map(|(parameter, value)| (parameter.as_str(), *value, true));
        for (parameter, value, is_set) in set.chain(ours.map(|(parameter, value)| (parameter, value, false)))
        {
            let Some(attribute) = spelling.attributes(&key, parameter).into_iter().next() else { continue };
            match kept.get(&attribute.to_ascii_lowercase()) {
                Some(&at) if is_set => xform.attributes[at].1 = value.to_string(),
                None if !spelling.defaults().any(|default| default == (parameter, value)) => {
                    xform.set(&attribute, value)
                }
                _ => {}
            }
        }
        weights.push(key);
    }
    order::restore_places(xform, &weights);
    Ok(())
}
