//! The layer of a motif: a flame whose samples each go through one of many copies.
//!
//! ```text
//! chaos game → frame, soften → cloud → copy → final affine → splat → paint
//! ```
//!
//! The chaos game costs far more than a copy does, so it fills a *cloud* of points that several
//! copies use. Samples are dealt to the copies in order, in packets, in proportion to their shares:
//! copy `i` so has `p_i` of them, each of weight 1, and
//!
//! ```text
//! ∂L/∂log share_i = Σ_{samples of i} e − p_i Σ_{all} e,   where e is what a sample adds to L.
//! ```
//!
//! Sampling is needed only to learn the motif itself. Otherwise it is sampled once, into a [`mipmap`], and its copies
//! learn as [`quads`].

mod batch;
mod cpu;
mod gpu;
mod gpu_quads;
mod layer;
pub mod layout;
mod learning;
mod loops;
pub mod mipmap;
mod placed;
pub mod quads;
mod warpable;

use std::sync::Arc;

use bytemuck::TransparentWrapper;
use serde_json::{Map, Value, json};

pub use self::batch::{Batch, PACKET};
pub use self::layer::MotifLayer;
use super::Kind;
use crate::checkup::Check;
use crate::checkup::cases::*;
use crate::draw::DrawMethod::{Sample, Warp};
use crate::error::Result;
use crate::format::flatten;
use crate::model::Flame;
use crate::numbers::{Role, Walk};
use crate::passes::{Layer, Request};

/// A flame that has copies.
#[derive(TransparentWrapper)]
#[repr(transparent)]
pub struct CopiedFlame(Flame);

impl Kind for CopiedFlame {
    fn name(&self) -> &'static str {
        "motif"
    }

    fn summary(&self) -> Option<String> {
        Some(format!("the motif `{}` × {}", self.0.name.escape_debug(), self.0.copies.len()))
    }

    fn report(&self, report: &mut Map<String, Value>) {
        if let Value::Array(motifs) = report.entry("motifs").or_insert(json!([])) {
            motifs.insert(0, json!({ "name": self.0.name, "copies": self.0.copies.len() }));
        }
    }

    fn validate(&self) -> Result<()> {
        self.0.validate()
    }

    fn numbers(&mut self, walk: &mut Walk) {
        layout::numbers(walk, &mut self.0, None);
    }

    fn layer(&self, request: &Request) -> Result<Arc<dyn Layer>> {
        Ok(Arc::new(MotifLayer::new(request)?))
    }

    fn checks() -> Result<Vec<Check>> {
        let motif = || plain().with_copies(7);
        let mut learned = motif();
        learned.motif.is_learned = true;
        let quads = [&["quads", "paint"], LOSS, BACK_TO_SUMS, &["quads adjoint"]];
        let samples = [SAMPLED, LOSS, BACK_TO_SUMS, &["motif", "splat adjoint", "motif adjoint"]];
        let is_of_copy = |role| matches!(role, Role::Copy(_));
        Ok(vec![
            check("a sampled motif", &[SAMPLED, OUTPUT, &["motif"]], draw(motif(), Sample)),
            check("a warped motif", &[SAMPLED, OUTPUT, &["warp"]], draw(motif(), Warp)),
            check("the gradient of copies", &quads, gradient(motif(), is_of_copy)),
            check("the gradient of sampled copies", &samples, gradient(learned, is_of_copy)),
        ])
    }

    fn to_plain_flame(&self, notes: &mut Vec<String>) -> Result<Flame> {
        flatten(self.0.clone(), notes)
    }
}
