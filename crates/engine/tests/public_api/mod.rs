//! `api/rust.txt` lists all that a user of the plugin can name, so that no change to it goes unseen.
//!
//! The listing is read from the source, as rustdoc's JSON needs a nightly compiler and a build of Bevy. So it
//! lacks what only the compiler knows: `Send` and `Sync`, and what a derive adds beside its trait.

mod lines;
mod macros;
mod source;
mod tokens;

use self::source::Source;
use crate::listing::assert_is_listed;
use crate::repository;

#[test]
fn the_plugins_api_is_the_one_that_is_listed() {
    let about = "All that a user of bevy_fractal_flames can name. A gate follows its item in brackets.";
    assert_is_listed("rust.txt", about, &lines::of_package(repository(), &Source::load(repository())));
}

/// The listing of a plugin and an engine that each have one file.
fn listed(plugin: &str, engine: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let manifest = "[features]\n# A [comment].\na = [\n  \"b\", \"dep:c\", \"d/e\",\n]\nb = []\n\n[lints]\n";
    for (path, text) in
        [("Cargo.toml", manifest), ("src/lib.rs", plugin), ("crates/engine/src/lib.rs", engine)]
    {
        let path = folder.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let text = lines::of_package(folder.path(), &Source::load(folder.path()));
    text.lines().filter(|line| !line.is_empty()).map(str::to_owned).collect()
}

#[test]
fn the_listing_follows_exports_and_macros_and_leaves_out_what_users_cannot_name() {
    let plugin = r#"
        pub use fractal_flames_engine::{Dot, Sides};
        #[cfg(feature = "a")]
        pub mod prelude { pub use crate::Dot as Point; }
        #[cfg(test)]
        pub fn only_in_tests() {}
    "#;
    let engine = r#"
        pub use model::*;
        mod model {
            #[derive(Clone)]
            #[cfg_attr(feature = "bevy", derive(bevy::Reflect))]
            #[non_exhaustive]
            pub struct Dot { pub size: std::vec::Vec<(f32, u8)>, #[doc(hidden)] pub cache: u8 }
            bitflags::bitflags! { #[derive(Copy)] pub struct Sides: u8 { const LEFT = 1 << 1; } }
        }
        mod builders {
            use super::model;
            macro_rules! builders {
                ($($(#[$doc:meta])* $name:ident: $type:ty),* $(,)?) => {$(
                    $(#[$doc])* pub fn $name(mut self, value: $type) -> $crate::Dot { self }
                )*};
            }
            impl model::Dot {
                builders!(with_a: &'static [u8], #[doc(hidden)] with_b: u8,);
                pub(crate) fn inner() {}
            }
            pub trait Unexported {}
            impl Unexported for model::Dot {}
            pub struct Dot;
            impl Dot { pub fn of_another_type() {} }
            impl From<Dot> for model::Dot {}
            impl Iterator for model::Dot { type Item = u8; }
        }
    "#;
    assert_eq!(
        listed(plugin, engine),
        [
            "feature a = [b]",
            "feature b = []",
            "struct Dot (non_exhaustive)",
            "field Dot::size: Vec<(f32, u8)>",
            "fn Dot::with_a(self, value: &'static [u8]) -> Dot",
            "impl Clone for Dot",
            "impl Iterator for Dot { type Item = u8 }",
            "impl Reflect for Dot",
            "struct Sides (with private fields)",
            "const Sides::LEFT: Self",
            "impl Copy for Sides",
            "impl Flags for Sides { type Bits = u8 }",
            "mod prelude [feature = \"a\"]",
            "use prelude::Point = Dot [feature = \"a\"]",
        ]
    );
}
