//! The block of a motif's layer.
//!
//! ```text
//! block = the block of a flame, copy...
//! copy  = position, log base scale, log growth, rotation, stretch, mirror, log weight, RGB
//! ```

use std::ops::Range;

use crate::chaos_game::{Structure, numbers};
use crate::model::{Flame, Groups, MotifCopy};
use crate::numbers::{ANY, CopyPart, NOT_NEGATIVE, POSITIVE, Role, UNIT, Walk};

// Within a copy.
pub const POSITION: Range<usize> = 0..2;
pub const LOG_BASE_SCALE: u32 = 2;
pub const STRETCH: Range<usize> = 5..7;
pub const LOG_WEIGHT: u32 = 8;
pub const COLOR: Range<usize> = 9..12;
pub const COPY_LEN: u32 = 12;

// Within the result of `place`, in `shaders/formulas/motif.wgsl`, which starts with the affine.
pub const LOG_SHARE: usize = 6;
pub const TINT: usize = 7;
pub const OWN_GAIN: usize = 10;

/// The groups of the motif's own numbers that are learned, of those that the layer learns. The final
/// affine would only repeat what the copies can do.
pub(super) fn own_groups(flame: &Flame, learned: Groups) -> Groups {
    if flame.motif.is_learned { learned - Groups::FINAL_AFFINE } else { Groups::NONE }
}

/// The numbers of a flame that has copies. `structure` is for a walk that packs them.
pub(super) fn numbers(walk: &mut Walk, flame: &mut Flame, structure: Option<&Structure>) {
    let (learned, own) = (walk.learned, own_groups(flame, walk.learned));
    walk.learned = own | (learned & Groups::TONE);
    numbers::header(walk, flame);
    walk.learned = own;
    numbers::body(walk, flame, structure);
    walk.learned = learned;
    walk.list("copies", &mut flame.copies, |walk, _, own| copy(walk, own));
}

fn copy(walk: &mut Walk, copy: &mut MotifCopy) {
    walk.lock(&copy.locks);
    walk.point("position", &mut copy.position, Role::Copy(CopyPart::Position));
    walk.packed([copy.base_scale.ln()]);
    let unit = if walk.is_packing() { copy.base_scale } else { 1.0 };
    if let Some(growth) = walk.derived("scale", copy.scale / unit, POSITIVE, Role::Copy(CopyPart::Growth)) {
        copy.scale = growth * unit;
    }
    walk.number("rotation", &mut copy.rotation, ANY, Role::Copy(CopyPart::Rotation));
    walk.point("stretch", &mut copy.stretch, Role::Copy(CopyPart::Stretch));
    walk.packed([if copy.mirrored { -1.0 } else { 1.0 }]);
    walk.number("weight", &mut copy.weight, NOT_NEGATIVE, Role::Copy(CopyPart::Weight));
    walk.field("color", |walk| walk.numbers(&mut copy.color, UNIT, Role::Copy(CopyPart::Color)));
}
