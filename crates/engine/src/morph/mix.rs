//! How much each keyframe counts, and weighted sums of numbers, colours and poses.

use bevy_color::prelude::*;
use bevy_math::prelude::*;

use super::pose::Pose;

/// One keyframe's part in a sum.
pub(super) struct Term<'a, T> {
    pub value: &'a T,
    /// At least 0: for what must stay in its range, such as a weight.
    pub share: f32,
    /// May be negative, as a spline's are: for what moves freely.
    pub pull: f32,
}

/// Terms whose shares sum to 1, and whose pulls do. There is at least one.
pub struct Mix<'a, T>(Vec<Term<'a, T>>);

impl<'a, T> Mix<'a, T> {
    /// Nothing, if no term has a share.
    pub(super) fn new(terms: impl IntoIterator<Item = Term<'a, T>>) -> Option<Self> {
        let mut terms: Vec<_> = terms.into_iter().collect();
        let shares: f32 = terms.iter().map(|term| term.share).sum();
        let pulls: f32 = terms.iter().map(|term| term.pull).sum();
        for term in &mut terms {
            term.share /= shares;
            // The pulls of only some keyframes of a spline may sum to anything.
            term.pull = if (pulls - 1.0).abs() < 1e-4 { term.pull } else { term.share };
        }
        (shares > 0.0).then_some(Self(terms))
    }

    /// Of two values, the second of which has this `share`.
    pub(super) fn of_two(values: [&'a T; 2], share: f32) -> Option<Self> {
        Self::new(values.into_iter().zip([1.0 - share, share]).map(|(value, share)| Term {
            value,
            share,
            pull: share,
        }))
    }

    /// The same values, each with its share multiplied by the exponential of its `lead`. Nothing, if none has one.
    pub(super) fn led(&self, lead: impl Fn(&T) -> f32) -> Option<Self> {
        let led = |(value, share): (&'a T, f32)| Term { value, share: share * lead(value).exp(), pull: 0.0 };
        self.present().any(|(value, _)| lead(value) != 0.0).then(|| Self::new(self.present().map(led)))?
    }

    /// The same mix of a part of each value.
    pub fn map<U>(&self, part: impl Fn(&'a T) -> &'a U) -> Mix<'a, U> {
        Mix(self
            .0
            .iter()
            .map(|term| Term { value: part(term.value), share: term.share, pull: term.pull })
            .collect())
    }

    /// The mix of only those values that have a part, by their shares alone.
    pub fn those_with<U>(&self, part: impl Fn(&'a T) -> Option<&'a U>) -> Option<Mix<'a, U>> {
        Mix::new(
            self.present().filter_map(|(value, share)| Some(Term { value: part(value)?, share, pull: 0.0 })),
        )
    }

    /// The mix of only those values that pass a test.
    pub fn only(&self, passes: impl Fn(&T) -> bool) -> Option<Self> {
        if self.0.iter().all(|term| passes(term.value)) {
            return Some(self.map(|value| value));
        }
        self.those_with(|value| passes(value).then_some(value))
    }

    /// The values that have a share, with it.
    pub fn present(&self) -> impl Iterator<Item = (&'a T, f32)> {
        self.0.iter().filter(|term| term.share > 0.0).map(|term| (term.value, term.share))
    }

    /// The value with the largest share: for what cannot be blended.
    pub fn leader(&self) -> &'a T {
        self.0.iter().fold(&self.0[0], |best, term| if term.share > best.share { term } else { best }).value
    }

    /// It is never outside the range of its terms, even by rounding.
    pub fn mean(&self, number: impl Fn(&T) -> f32) -> f32 {
        let (mut sum, mut low, mut high) = (0.0, f32::INFINITY, f32::NEG_INFINITY);
        for (value, share) in self.present() {
            let number = number(value);
            (sum, low, high) = (sum + share * number, low.min(number), high.max(number));
        }
        sum.max(low).min(high)
    }

    pub fn geometric_mean(&self, number: impl Fn(&T) -> f32) -> f32 {
        self.mean(|value| number(value).ln()).exp()
    }

    /// A number that all terms share keeps every bit, so that what does not move is seen not to.
    pub fn pulled<const N: usize>(&self, numbers: impl Fn(&T) -> [f32; N]) -> [f32; N] {
        let (first, mut sums, mut is_shared) = (numbers(self.0[0].value), [0.0; N], [true; N]);
        for term in &self.0 {
            for (at, number) in numbers(term.value).into_iter().enumerate() {
                sums[at] += term.pull * number;
                is_shared[at] &= number == first[at];
            }
        }
        std::array::from_fn(|at| if is_shared[at] { first[at] } else { sums[at] })
    }

    pub fn point(&self, point: impl Fn(&T) -> Vec2) -> Vec2 {
        self.pulled(|value| point(value).to_array()).into()
    }

    pub(super) fn affine(&self, pose: impl Fn(&T) -> Pose) -> bevy_math::Affine2 {
        Pose(self.pulled(|value| pose(value).0)).affine()
    }

    /// Colours are summed in Oklab, where equal steps look equal.
    pub fn color(&self, color: impl Fn(&T) -> Oklaba) -> Srgba {
        let sum = Srgba::from(Oklaba::from_f32_array(self.pulled(|value| color(value).to_f32_array())));
        Srgba::from_vec3(sum.to_vec3().clamp(Vec3::ZERO, Vec3::ONE))
            .with_alpha(self.mean(|value| color(value).alpha))
    }
}

/// A colour as it is drawn, in the space in which colours are summed.
pub fn perceptual(color: Srgba) -> Oklaba {
    Srgba::from_vec4(color.to_vec4().clamp(Vec4::ZERO, Vec4::ONE)).into()
}
