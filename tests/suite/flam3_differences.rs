//! Where another program's picture could differ from ours, we draw theirs.

use bevy_fractal_flames::Backend;

use crate::flam3_xforms::assert_case;
use crate::pictures::{BACKENDS, app};

#[test]
fn the_sum_so_far_and_overflow_look_as_in_jwildfire() {
    let mut app = app(Backend::Cpu);
    for name in ["jwf-sum-so-far", "jwf-depth-in-sum", "jwf-overflow"] {
        assert_case(&mut app, name, 28.0);
    }
}

#[test]
fn a_crop_hides_a_chain_until_it_shows_it_again() {
    for backend in BACKENDS {
        // To hide single samples gives 29 dB.
        assert_case(&mut app(backend), "jwf-hidden-chain", 32.0);
    }
}
