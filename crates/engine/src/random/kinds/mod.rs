//! The kinds of random flame. Each recipe is a construction that flame artists know, with its numbers drawn from
//! ranges that a model chose by looking at contact sheets.

mod circles;
mod growth;
mod julians;
mod spirals;
mod weaves;

use super::dice::Dice;
use super::parts::Sketch;

pub struct Kind {
    pub name: &'static str,
    pub recipe: fn(&mut Dice) -> Sketch,
}

/// Neighbours are unlike, as consecutive seeds take them in this order.
pub const KINDS: &[Kind] = &[
    Kind { name: "julian", recipe: julians::julian },
    Kind { name: "spiral", recipe: spirals::spiral },
    Kind { name: "gasket", recipe: circles::gasket },
    Kind { name: "silk", recipe: weaves::silk },
    Kind { name: "flower", recipe: growth::flower },
    Kind { name: "elliptic", recipe: weaves::elliptic },
    Kind { name: "snowflake", recipe: growth::snowflake },
    Kind { name: "disc", recipe: julians::disc },
    Kind { name: "bubbles", recipe: circles::bubbles },
    Kind { name: "fern", recipe: growth::fern },
    Kind { name: "hyperbolic", recipe: circles::hyperbolic },
    Kind { name: "gnarl", recipe: weaves::gnarl },
    Kind { name: "dragon", recipe: julians::dragon },
    Kind { name: "tiles", recipe: weaves::tiles },
    Kind { name: "tree", recipe: growth::tree },
    Kind { name: "scroll", recipe: spirals::scroll },
    Kind { name: "kleinian", recipe: circles::kleinian },
    Kind { name: "mandala", recipe: weaves::mandala },
    Kind { name: "shell", recipe: spirals::shell },
    Kind { name: "star", recipe: julians::star },
    Kind { name: "vortex", recipe: spirals::vortex },
    Kind { name: "wreath", recipe: spirals::wreath },
    Kind { name: "moth", recipe: weaves::moth },
    Kind { name: "galaxy", recipe: spirals::galaxy },
];
