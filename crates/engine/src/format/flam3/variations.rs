//! The attributes of an `<xform>` that are variations and their parameters.
//!
//! `name="weight"` uses a variation and `name_parameter` sets a parameter. JWildfire spells a
//! second use `name#1#`. Nothing marks which attributes are variations, so one that we lack is
//! known by being a number other than 0 that belongs to nothing else.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use super::element::{Element, number};
use super::features;
use crate::error::{Result, ensure};
use crate::model::Variation;
use crate::variation::{Stage, Variations};

/// flam3's variations, in the order by which `var` and `var1` number them.
const FLAM3: &str = "linear sinusoidal spherical swirl horseshoe polar handkerchief heart disc spiral \
    hyperbolic diamond ex julia bent waves fisheye popcorn exponential power cosine rings fan blob pdj fan2 \
    rings2 eyefish bubble cylinder perspective noise julian juliascope blur gaussian_blur radial_blur pie \
    ngon curl rectangles arch tangent square rays blade secant2 twintrian cross disc2 super_shape flower \
    conic parabola bent2 bipolar boarders butterfly cell cpow curve edisc elliptic escher foci lazysusan \
    loonie pre_blur modulus oscilloscope polar2 popcorn2 scry separation split splits stripes wedge \
    wedge_julia wedge_sph whorl waves2 exp log sin cos tan sec csc cot sinh cosh tanh sech csch coth auger \
    flux mobius";
/// Attributes with another meaning, which therefore cannot name a variation.
const RESERVED: &str =
    "weight color color_speed symmetry coefs post chaos opacity plotmode var var1 animate name";
/// No variation has a longer name. The bound keeps the search for a parameter's owner linear.
const LONGEST_NAME: usize = 64;

pub(super) fn is_flam3(name: &str) -> bool {
    static NAMES: LazyLock<HashSet<&str>> = LazyLock::new(|| FLAM3.split(' ').collect());
    NAMES.contains(name)
}

/// The other attribute by which flam3 and Apophysis know a parameter.
pub(super) fn alias(variation: &str, parameter: &str) -> Option<String> {
    match (variation, parameter.split_once('_')) {
        ("oscilloscope", _) => Some(format!("oscope_{parameter}")),
        ("mobius", Some(("re", letter))) => Some(format!("Re_{}", letter.to_uppercase())),
        ("mobius", Some(("im", letter))) => Some(format!("Im_{}", letter.to_uppercase())),
        _ => None,
    }
}

fn is_alias(name: &str) -> bool {
    ["oscope_", "Re_", "Im_"].iter().any(|start| name.starts_with(start))
}

/// `name` without JWildfire's `#n#`.
fn base(name: &str) -> &str {
    let numbered = name.strip_suffix('#').and_then(|name| name.rsplit_once('#'));
    numbered.filter(|(_, count)| count.parse::<u32>().is_ok()).map_or(name, |(name, _)| name)
}

/// Respells `var="weights…"` and `var1="index"` by name. Each clears the weights before it.
fn name_numbered(xform: &mut Element) -> Result<()> {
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

/// Takes from `xform` the variations that `registry` has.
pub(super) fn read(xform: &mut Element, registry: &Variations) -> Result<Vec<Variation>> {
    name_numbered(xform)?;
    let places: HashMap<&str, usize> =
        xform.attributes.iter().enumerate().map(|(at, (name, _))| (name.as_str(), at)).collect();
    let value = |at: usize| {
        let (name, value) = &xform.attributes[at];
        number::<f32>(value).ok_or_else(|| xform.bad(name, "a finite number"))
    };
    let mut variations = Vec::new();
    let mut taken = HashSet::new();
    for (at, (key, _)) in xform.attributes.iter().enumerate() {
        let name = base(key);
        if !registry.contains(name) || is_reserved(name) || value(at)? == 0.0 {
            continue;
        }
        let mut variation = Variation::new(name, value(at)?);
        taken.insert(at);
        let definition =
            registry.get(name).map_err(|error| xform.error(format!("the variation `{name}`: {error}")))?;
        for (parameter, _) in definition.parameters() {
            let own = places.get(format!("{key}_{parameter}").as_str()).copied();
            let other = alias(key, parameter).and_then(|alias| places.get(alias.as_str()).copied());
            let Some(last) = own.max(other) else { continue };
            let mut value = value(last)?;
            if (name, parameter) == ("super_shape", "rnd") {
                value = value.clamp(0.0, 1.0);
            }
            variation.parameters.insert(parameter.into(), value);
            taken.extend(own);
        }
        variations.push(variation);
    }
    let mut places = 0..;
    xform.attributes.retain(|_| places.next().is_none_or(|at| !taken.contains(&at)));
    update_aliases(xform, &variations);
    Ok(variations)
}

fn is_reserved(name: &str) -> bool {
    RESERVED.split_whitespace().any(|reserved| reserved == name)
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

/// The attribute of each variation.
fn keys(variations: &[Variation]) -> impl Iterator<Item = String> {
    let mut uses = HashMap::new();
    variations.iter().map(move |Variation { name, .. }| {
        match *uses.entry(name).and_modify(|n| *n += 1).or_insert(0) {
            0 => name.clone(),
            earlier => format!("{name}#{earlier}#"),
        }
    })
}

/// Names what would change the picture among the attributes that [`read`] left in `xform`.
pub(super) fn unsupported(xform: &Element, used: &[Variation], registry: &Variations) -> Vec<String> {
    let left: HashSet<&str> = xform.attributes.iter().map(|(name, _)| name.as_str()).collect();
    let used: HashSet<String> = keys(used).collect();
    let owners: HashSet<&str> = left.iter().flat_map(|name| prefixes(name)).collect();
    let changes_picture = |name: &str, value: f32| {
        if is_flam3(name) {
            return value != 0.0;
        }
        for owner in prefixes(name) {
            let part = &name[owner.len() + 1..];
            if let Some(definition) =
                registry.contains(base(owner)).then(|| registry.get(base(owner)).ok()).flatten()
            {
                // JWildfire can move a variation to another stage. Its files have 0 for one left alone.
                if part == "fx_priority" {
                    let natural = match definition.stage() {
                        Stage::Pre => -1.0,
                        Stage::Normal => 0.0,
                        Stage::Post => 1.0,
                    };
                    return used.contains(owner) && value != natural && value != 0.0;
                }
                if definition.parameters().any(|(parameter, _)| parameter == part) {
                    return false;
                }
            } else if left.contains(owner) && !owners.contains(name) {
                // A parameter of a variation that is named, or unused, in its own right.
                return false;
            }
        }
        value != 0.0
    };
    let candidates = xform
        .attributes
        .iter()
        .filter(|(name, _)| !is_reserved(name) && !is_alias(name) && !features::is_generator_feature(name));
    candidates
        .filter(|(name, value)| number(value).is_some_and(|value| changes_picture(name, value)))
        .map(|(name, _)| base(name).to_owned())
        .collect()
}

/// The variations that an attribute could be a parameter of, longest first.
pub(super) fn prefixes(name: &str) -> impl Iterator<Item = &str> {
    let start = &name[..name.floor_char_boundary(LONGEST_NAME)];
    start.rmatch_indices('_').map(|(at, _)| &name[..at])
}

pub(super) fn write(xform: &mut Element, variations: &[Variation], notes: &mut Vec<String>) -> Result<()> {
    update_aliases(xform, variations);
    for (variation, key) in variations.iter().zip(keys(variations)) {
        let name = &variation.name;
        ensure(!name.is_empty() && !is_reserved(name), || {
            format!("flam3's XML cannot hold a variation named `{name}`; rename it")
        })?;
        if !is_flam3(name) {
            notes.push(format!("flam3 lacks the variation `{name}`"));
        } else if key != *name {
            notes.push(format!("flam3 draws only a generator's first use of `{name}`"));
        }
        xform.set(&key, variation.weight);
        for (parameter, value) in &variation.parameters {
            xform.set(&format!("{key}_{parameter}"), value);
        }
    }
    Ok(())
}
