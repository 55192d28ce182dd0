//! `<symmetry kind="n">` stands for the `|n| − 1` turns by multiples of `2π/|n|`, and for a mirror
//! too if `n` is negative.

use std::f64::consts::TAU;

use super::coloring;
use super::dialect::Dialect;
use super::element::{Element, spaced};
use crate::error::Result;
use crate::model::limits;

/// Appends the `<xform>`s of a symmetry. `last` is the `<finalxform>`, if one came before it.
pub(super) fn append(kind: i64, xforms: &mut Vec<Element>, last: &mut Option<Element>) -> Result<()> {
    let order = kind.unsigned_abs();
    let count = order.saturating_sub(u64::from(kind > 0));
    limits::check("the number of generators", count + xforms.len() as u64, limits::GENERATORS)?;
    let mirror = (kind < 0).then(|| xform([-1.0, 0.0, 0.0, 1.0], 1.0));
    let turns = (1..order).map(|step| {
        let angle = TAU * step as f64 / order as f64;
        let [cos, sin] = [angle.cos(), angle.sin()].map(|number| 1e-6 * (1e6 * number).round());
        xform([cos, sin, -sin, cos], if order < 3 { 0.0 } else { (step - 1) as f64 / (order - 2) as f64 })
    });
    xforms.extend(mirror.into_iter().chain(turns));
    // flam3 sorts the end of its list, where it also keeps the final xform. So the rounding of the
    // determinants sets the order that `chaos` refers to, and a final xform can lose its place.
    let has_last = last.is_some();
    xforms.extend(last.take());
    let added = xforms.split_off(xforms.len() - count as usize);
    let mut keyed =
        added.into_iter().map(|xform| Ok((sort_key(&xform)?, xform))).collect::<Result<Vec<_>>>()?;
    keyed.sort_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    xforms.extend(keyed.into_iter().map(|(_, xform)| xform));
    *last = xforms.pop_if(|_| has_last);
    Ok(())
}

fn xform(matrix: [f64; 4], color: f64) -> Element {
    Element::new("xform")
        .with("weight", 1)
        .with("color", color)
        // The older spelling of a colour speed of 0 and no animation, which every program reads.
        .with("symmetry", 1)
        .with("linear", 1)
        .with("coefs", spaced(matrix.into_iter().chain([0.0; 2])))
}

/// The colour speed, then the determinant.
fn sort_key(xform: &Element) -> Result<[f64; 2]> {
    let [a, b, c, d, ..] = xform.numbers::<f64, 6>("coefs")?.unwrap_or([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    Ok([f64::from(coloring::speed(xform, Dialect::Flam3)?), a * d - b * c])
}
