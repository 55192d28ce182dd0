//! The checks of the built-in nodes. Several share a graph, as each graph has shaders of its own.

use bevy_math::UVec2;

use super::cases::{Check, GRADIENT, artwork, check, plain};
use super::{Reading, Task};
use crate::draw::DrawMethod;
use crate::error::Result;
use crate::model::{Artwork, GraphNode, NodePicture};
use crate::plan::Encoding;
use crate::variation::Variations;

/// The effects that show one node at work. The first is that node, and any others are checked by themselves too.
type Effects = &'static [&'static str];

/// No number is round, so that no pixel is on a kink, where the back ends could take different sides.
const BATCHES: [&[Effects]; 7] = [
    &[
        &["circle:radius=0.43,softness=0.21,x=0.31,color_green=0.4,presence=0.7"],
        &["box:width=0.93,height=0.57,softness=0.19,x=-0.37,color_red=0.3,presence=0.6"],
        &["gradient:angle=37,start_alpha=0.1,end_alpha=0.4"],
        &["noise:frequency=1.7,x=0.37,presence=0.3"],
        &["picture:presence=0.4"],
        &["composition:presence=0.4"],
    ],
    &[
        &["density:exposure=1.7"],
        &["hue:angle=47,saturation=0.9"],
        &["levels:black=-0.07,white=0.97,gamma=1.3"],
        &["invert"],
        &["gradient_map:presence=0.6"],
        &["vignette:strength=0.6,radius=0.83"],
        &["opacity:amount=0.9"],
    ],
    &[
        &["peak:highest=9"],
        &["multiply"],
        &["screen"],
        &["mask:inverted=0.3"],
        &["over:presence=0.7"],
        &["lighten:presence=0.6"],
        &["difference:presence=0.4"],
        &["add:presence=0.3"],
        &["mix:amount=0.73"],
    ],
    &[
        &["wipe:progress=0.61,angle=37,softness=0.53"],
        &["iris:progress=0.67,x=0.13,y=-0.21,softness=0.47"],
        &["pinwheel:progress=0.71,blades=2,twist=83,softness=0.91"],
        &["dissolve:progress=0.63,frequency=0.83,softness=0.59"],
        &["halftone:progress=0.69,frequency=1.13,softness=0.67"],
        &["highlights:progress=0.57,softness=0.73"],
    ],
    &[
        &["transform:x=0.13,y=-0.09,scale=1.17,angle=17"],
        &["mirror:angle=31,offset=0.23"],
        &["displace:amount=0.09"],
        &["kaleidoscope:sides=5,angle=23,x=0.11,y=0.19"],
    ],
    &[
        &["flam3:brightness=1.3,vibrancy=0.7"],
        &["blur:radius=0.07"],
        &["tile:columns=1.23,rows=1.19"],
        &["polar:radius=1.37,angle=29"],
    ],
    &[
        &["glow:radius=0.11,threshold=0.23"],
        &["feedback:presence=0.8", "transform:scale=1.13,angle=11", "mix:amount=0.43"],
        &["squared_error:weight=0.7"],
        &["luminance:weight=1.3"],
        &["alpha:weight=3"],
    ],
];

/// A translucent ramp in each channel.
fn ramps() -> Result<NodePicture> {
    let pixel = |index: u8| [20 * (index % 12), 25 * (index / 12), 2 * index, 250 - index];
    NodePicture::new(UVec2::new(12, 10), (0..120).flat_map(pixel).collect())
}

fn effect(text: &str) -> Result<GraphNode> {
    let mut node = GraphNode { locks: Default::default(), ..text.parse()? };
    match node.kind.as_str() {
        GraphNode::PICTURE => node.picture = Some(ramps()?),
        GraphNode::COMPOSITION => node.composition = Some(Box::new(artwork([plain()]))),
        _ => {}
    }
    Ok(node)
}

fn with_effects(members: &[Effects], variations: &Variations) -> Result<Artwork> {
    let mut artwork = artwork([plain()]);
    // A transition between a picture and itself would show nothing.
    let unlike = members.iter().any(|effects| effects[0].contains("progress")).then_some("invert");
    let nodes: Result<Vec<GraphNode>> = unlike.into_iter().chain(members.concat()).map(effect).collect();
    artwork.add_effects(nodes?, variations)?;
    Ok(artwork)
}

/// The checks of the picture and of the gradient.
fn checks(members: &[Effects], variations: &Variations) -> Result<[Check; 2]> {
    let kinds: Vec<&str> = members.iter().filter_map(|effects| effects[0].split(':').next()).collect();
    let (name, artwork) = (kinds.join(", "), with_effects(members, variations)?);
    let picture = check(&name, &[], Task::Draw(artwork.clone(), DrawMethod::Sample, Encoding::default()));
    let gradient = check(&format!("the gradient of {name}"), &[], Task::Learn(artwork, Reading::EachNode));
    Ok([picture, Check { tolerance: GRADIENT, ..gradient }])
}

/// Every built-in node and its adjoint.
pub fn nodes() -> Result<Vec<Check>> {
    let (variations, mut all) = (Variations::default(), Vec::new());
    for batch in BATCHES {
        let mut together = checks(batch, &variations)?;
        for &member in batch {
            let alone = checks(&[member], &variations)?;
            together.iter_mut().zip(alone).for_each(|(batch, part)| batch.parts.push(part));
        }
        all.extend(together);
    }
    Ok(all)
}
