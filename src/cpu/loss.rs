//! The loss and its adjoint: the mean squared error of the picture over black and over white.
//!
//! For opaque pictures that is the plain mean squared error. With `e = picture − goal`, both
//! premultiplied, `L = Σ weight · (|e.rgb|² + |e.rgb − e.a|²) / 6`.

use bevy::math::{Vec4, Vec4Swizzles};

use crate::plan::Goal;

/// The loss of one row. The row is replaced by its adjoint.
#[inline(always)]
pub fn row(goal: &Goal, y: usize, picture: &mut [&mut [f32]; 4]) -> f32 {
    let width = goal.size.x as usize;
    let mut loss = 0.0;
    for (x, (wanted, weight)) in
        goal.pixels[y * width..][..width].iter().zip(&goal.weights[y * width..]).enumerate()
    {
        let error = Vec4::new(picture[0][x], picture[1][x], picture[2][x], picture[3][x]) - *wanted;
        let (on_black, on_white) = (error.xyz(), error.xyz() - error.w);
        loss += weight * (on_black.length_squared() + on_white.length_squared()) / 6.0;
        let adjoint = weight / 3.0 * (on_black + on_white).extend(-on_white.element_sum());
        [picture[0][x], picture[1][x], picture[2][x], picture[3][x]] = adjoint.to_array();
    }
    picture.iter_mut().for_each(|channel| channel[width..].fill(0.0));
    loss
}
