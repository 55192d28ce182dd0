//! The kinds of layer. Each has a folder here, and implements [`Kind`].
//!
//! No other module names a kind: they all ask through [`Flame::kind`].

pub mod figure;
mod flame;
mod kind;
pub mod motif;
#[cfg(feature = "toy_kind")]
#[path = "tests/disc/mod.rs"]
pub mod toy;

use bytemuck::TransparentWrapper;
use serde::{Deserialize, Serialize};

use self::figure::{JuliaSet, LSystem, SimilarCurve};
use self::flame::PlainFlame;
pub use self::kind::{Kind, Lines};
use self::motif::CopiedFlame;
use crate::checkup::Check;
use crate::error::Result;
use crate::learn::{Callback, Context, Learnable, Target};
#[cfg(feature = "bevy")]
use crate::model::derives::*;
use crate::model::{Artwork, Flame, Placement};
use crate::morph::{Blendable, Mix};
use crate::numbers::{ANY, Numbered, POSITIVE, Role, Walk};

/// Declares [`Figure`], and passes each call on to the kind that it holds.
macro_rules! figures {
    ($(#[doc = $doc:literal] $(#[cfg($when:meta)])? $variant:ident($kind:ty),)*) => {
        /// A fractal that a layer draws in place of a flame.
        ///
        /// `Flame::from` makes a layer of any of them.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
        #[non_exhaustive]
        pub enum Figure {
            $(#[doc = $doc] $(#[cfg($when)])? $variant($kind),)*
        }

        $($(#[cfg($when)])? impl From<$kind> for Flame {
            fn from(figure: $kind) -> Self {
                Self { figure: Some(Figure::$variant(figure)), ..Self::default() }
            }
        })*

        impl Figure {
            /// The figure's position, scale and rotation.
            pub fn placement(&self) -> Placement {
                match self { $($(#[cfg($when)])? Self::$variant(own) => own.placement,)* }
            }

            /// The figure's position, scale and rotation, to change them.
            pub fn placement_mut(&mut self) -> &mut Placement {
                match self { $($(#[cfg($when)])? Self::$variant(own) => &mut own.placement,)* }
            }

            pub(crate) fn kind(&self) -> &dyn Kind {
                match self { $($(#[cfg($when)])? Self::$variant(own) => own,)* }
            }

            fn kind_mut(&mut self) -> &mut dyn Kind {
                match self { $($(#[cfg($when)])? Self::$variant(own) => own,)* }
            }

            /// Its kind and its [`Blendable::structure`].
            pub(crate) fn structure(&self) -> (&'static str, String) {
                match self { $($(#[cfg($when)])? Self::$variant(own) => (own.name(), own.structure()),)* }
            }

            /// [`Blendable::blend`], of those that have the leader's kind.
            pub(crate) fn blend(all: &Mix<Self>, presence: f32, angle: f32) -> Option<Self> {
                Some(match all.leader() {
                    $($(#[cfg($when)])? Self::$variant(_) => {
                        let alike = all.those_with(|one| if let Self::$variant(own) = one { Some(own) } else { None })?;
                        Self::$variant(Blendable::blend(&alike, presence, angle))
                    })*
                })
            }
        }

        const KINDS: &[OfKind] =
            &[OfKind::new::<PlainFlame>(), OfKind::new::<CopiedFlame>(), $($(#[cfg($when)])? OfKind::new::<$kind>(),)*];
    };
}

// A new kind is registered here.
figures! {
    /// A self-similar curve.
    Curve(SimilarCurve),
    /// The drawing of an L-system.
    LSystem(LSystem),
    /// A Julia set.
    Julia(JuliaSet),
    /// The kind that the tests add.
    #[cfg(feature = "toy_kind")] Disc(toy::Disc),
}

/// What a kind offers that needs no layer of it.
struct OfKind {
    checks: fn() -> Result<Vec<Check>>,
    callback: fn(&Artwork, &Target, Context) -> Option<Box<dyn Callback>>,
}

impl OfKind {
    const fn new<K: Kind>() -> Self {
        Self { checks: K::checks, callback: <K as Learnable>::callback }
    }
}

impl Figure {
    /// The name of its family: `curve`, `lsystem` or `julia`.
    pub fn family(&self) -> &'static str {
        self.kind().name()
    }
}

impl Flame {
    /// What the layer draws.
    #[doc(hidden)]
    pub fn kind(&self) -> &dyn Kind {
        match &self.figure {
            Some(figure) => figure.kind(),
            None if self.copies.is_empty() => PlainFlame::wrap_ref(self),
            None => CopiedFlame::wrap_ref(self),
        }
    }

    pub(crate) fn kind_mut(&mut self) -> &mut dyn Kind {
        match self.figure {
            Some(ref mut figure) => figure.kind_mut(),
            None if self.copies.is_empty() => PlainFlame::wrap_mut(self),
            None => CopiedFlame::wrap_mut(self),
        }
    }

    /// [`Kind::checks`] of every kind.
    pub(crate) fn checks_of_kinds() -> Result<Vec<Check>> {
        Ok(KINDS.iter().map(|kind| (kind.checks)()).collect::<Result<Vec<_>>>()?.concat())
    }

    /// [`Learnable::callback`] of every kind, as one may be added while a run goes on.
    pub(crate) fn callbacks_of_kinds(
        artwork: &Artwork,
        target: &Target,
        context: Context,
    ) -> Vec<Box<dyn Callback>> {
        KINDS.iter().filter_map(|kind| (kind.callback)(artwork, target, context)).collect()
    }
}

impl Numbered for Flame {
    /// The block of a figure starts with the final affine and the placement.
    fn walk(&mut self, walk: &mut Walk) {
        walk.lock(&self.locks);
        let Some(figure) = &mut self.figure else { return self.kind_mut().numbers(walk) };
        walk.affine("final_affine", &mut self.final_affine, |_| Role::Fixed);
        walk.field("figure", |walk| {
            walk.field("placement", |walk| {
                let placement = figure.placement_mut();
                walk.point("position", &mut placement.position, Role::Position);
                walk.number("scale", &mut placement.scale, POSITIVE, Role::Scale);
                walk.number("rotation", &mut placement.rotation, ANY, Role::Rotation);
            });
            figure.kind_mut().numbers(walk);
        });
    }
}
