//! The global search for a curve, an L-system or a Julia set. A figure's loss has many minima, so gradient
//! descent needs a start that is already near the right one.
//!
//! Each search scores many candidates cheaply, and refines the best with the Nelder–Mead simplex. Its work is
//! fixed, so one seed gives one result.

mod curves;
mod foreground;
pub(super) mod julia;
mod matching;
mod nelder_mead;
mod systems;

use self::foreground::Foreground;
use super::{LSystem, SimilarCurve};
use crate::error::Result;
use crate::learn::contrast::{check_not_blank, unpremultiplied};
use crate::learn::search::{Found, SearchContext};
use crate::model::Flame;

pub(super) fn lsystem(given: &LSystem, context: SearchContext) -> Result<Found> {
    let foreground = Foreground::new(context.goal, context.fixed_background)?;
    let figure = Some(systems::search(given, &foreground, context)?);
    Ok(Found::close(Flame { figure, ..Flame::default() }, Some(foreground.background)))
}

pub(super) fn curve(given: &SimilarCurve, context: SearchContext) -> Result<Found> {
    let foreground = Foreground::new(context.goal, context.fixed_background)?;
    if !foreground.is_filled {
        let figure = Some(curves::search(given, &foreground, context)?);
        return Ok(Found::close(Flame { figure, ..Flame::default() }, Some(foreground.background)));
    }
    let mut layer = Flame::from(curves::fill(given, &foreground, context));
    // Ends that could move would only leave the picture, to spread the curve wider.
    layer.locks.set("placement", true);
    Ok(Found { layer, background: Some(foreground.background), is_close: false })
}
