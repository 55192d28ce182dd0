//! Each program's tone, and layers that add up. Expected values are JWildfire's own pictures, or come from the
//! formulas in `docs/reference/tones.md`.

use crate::pictures::{BACKENDS, app, draw, psnr};
use crate::shared::tones::{SQUARES, case, square};

#[test]
fn jwildfires_cases_look_as_its_own_renderer_draws_them() {
    for backend in BACKENDS {
        let mut app = app(backend);
        for name in ["jwf-tone", "jwf-sparse-blur", "jwf-layers-sum", "jwf-layer-hidden"] {
            let right = image::open(format!("tests/fixtures/cases/{name}.right.png")).unwrap().into_rgb8();
            let artwork = case(name);
            assert!(artwork.flames.iter().all(|flame| flame.unsupported().is_empty()), "{name}");
            let score = psnr(&draw(&mut app, artwork), &right, 64);
            assert!(score >= 28.0, "{name} on the {backend:?}: {score}");
        }
    }
}

#[test]
fn an_even_square_has_the_colour_that_its_program_gives_it() {
    for backend in BACKENDS {
        let mut app = app(backend);
        for (attributes, expected) in SQUARES {
            // The formulas leave out the estimator, which dims dense bins.
            let mut file = square(&format!(r#"{attributes} estimator_radius="0""#));
            let picture = draw(&mut app, file.artworks.remove(0));
            for (channel, expected) in expected.into_iter().enumerate() {
                let inner = (8..24).flat_map(|y| (8..24).map(move |x| (x, y)));
                let mean =
                    inner.map(|(x, y)| f64::from(picture.get_pixel(x, y)[channel])).sum::<f64>() / 256.0;
                assert!(
                    (mean - expected).abs() < 1.5,
                    "{attributes} on the {backend:?}: {mean}, not {expected}"
                );
            }
        }
    }
}
