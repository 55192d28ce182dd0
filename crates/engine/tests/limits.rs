//! The limits: what is at one is taken.

use fractal_flames_engine::{FlameFile, Variations};

use crate::shared::limits::{looped, ron};

#[test]
fn what_is_at_a_limit_is_taken() {
    let layer = format!("(name: r#\"a\"[\"#, generators: [{} /* , */ ]),", "(),".repeat(1024));
    let file = FlameFile::from_bytes(ron(&layer.repeat(64)).as_bytes()).unwrap();
    assert_eq!((file.artworks[0].flames.len(), file.artworks[0].flames[63].generators.len()), (64, 1024));
    Variations::default().add("long", &looped(1000)).unwrap();
}
