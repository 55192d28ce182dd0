//! The warp of an affine flame.
//!
//! A term whose texture would be too coarse is replaced by the terms of its source, again and again. That
//! descends the tree of maps, in `f64` and only where it is in view, so a deep zoom costs no more than the
//! whole. The textures come from the same descent: each is drawn from the one of half its side.

use std::sync::Arc;

use bevy_math::Vec4;

use super::colors::{Gradient, Tint};
use super::quad::{self, Axes, Leaf};
use super::system::{AffineMap, AffineSystem};
use super::texture::{PADDING, Source, Texture};
use super::{Obstacle, Stage, Warp, Wish, sharpness};

/// The least and the greatest side of the finest textures. A larger one takes longer to fill, and needs fewer quads.
const SIDES: [u32; 2] = [32, 1024];
/// A smaller texture serves if it needs no more quads than this.
const FEW_QUADS: usize = 400;
/// About how many taps a texel takes to fill.
const TEXEL_TAPS: f64 = 4.0;
/// The side of the largest seed.
const SEED_SIDE: u32 = 32;
/// Levels are a factor of 2 apart, so the nearest is within this factor of the texel size that is wanted.
const SLACK: f64 = std::f64::consts::SQRT_2;
/// The squared error that one quad's colours may add to the mean over the picture.
const COLOR_ERROR: f32 = 1e-6;

const SLOW: Obstacle = "its maps shrink too little, or change the colour too slowly";

/// A term, and what it would cost to draw.
#[derive(Clone, Copy)]
struct Node {
    term: AffineMap,
    /// From 1 down: how much of its detail shows beside that of the terms which overlap it, by area.
    clarity: f64,
    /// Of the finest texels of its source, in the target.
    axes: Axes,
    /// The target's texels that it covers.
    area: f64,
}

/// The descent for one target.
struct Descent<'a> {
    system: &'a AffineSystem,
    target: Texture,
    /// Of the finest textures that can be read.
    side: u32,
    sharpness: f64,
    /// The palette, if the target is the picture.
    gradient: Option<&'a Gradient>,
    overlap: f64,
}

impl Descent<'_> {
    /// Nothing, if it is out of view.
    fn node(&self, term: AffineMap, clarity: f64) -> Option<Node> {
        let (outline, map) = (&self.system.outlines[term.source], self.target.to_texels() * term.affine);
        let axes = Axes::of(map.matrix2 * (outline.side() / f64::from(self.side)));
        let area = quad::covered(outline, map, &axes, self.target.size)?;
        (term.share > 0.0).then_some(Node { term, clarity, axes, area })
    }

    fn children(&self, node: Node) -> impl Iterator<Item = Node> {
        let terms = self.system.densities[node.term.source].iter();
        terms.filter_map(move |inner| self.node(node.term.after(inner), node.clarity / self.overlap))
    }

    /// Whether the picture would be wrong with this node as a leaf. A line as thin as a bin has no detail
    /// across it, and little along it.
    fn must_split(&self, node: &Node) -> bool {
        let Axes { long, short, .. } = node.axes;
        let texel = (node.clarity * long * short.max(f64::from(self.side).recip()).min(long)).sqrt();
        let is_off_color = |gradient: &Gradient| {
            gradient.fit(node.term.tint).1 * (node.area / f64::from(self.target.len())) as f32 > COLOR_ERROR
        };
        texel * self.sharpness > SLACK || self.gradient.is_some_and(is_off_color)
    }

    fn taps(&self, node: &Node) -> f64 {
        quad::taps(&node.axes, node.area, self.side, self.sharpness)
    }

    /// The fewest leaves that will do, unless they are more than `most`.
    fn needed(&self, terms: &[AffineMap], most: usize) -> Option<Vec<Node>> {
        /// Splits for each leaf, before the descent is taken to have no end.
        const PATIENCE: usize = 8;
        let mut open: Vec<Node> = terms.iter().filter_map(|&term| self.node(term, 1.0)).collect();
        let mut leaves = Vec::new();
        for _ in 0..PATIENCE * most {
            let Some(node) = open.pop() else { return Some(leaves) };
            if self.must_split(&node) {
                open.extend(self.children(node))
            } else {
                leaves.push(node)
            }
            if open.len() + leaves.len() > most {
                break;
            }
        }
        None
    }

    /// Splits the leaves that are still coarse, the coarsest first, for as long as `taps` and `most` allow.
    fn refine(&self, leaves: &mut Vec<Node>, taps: f64, most: usize) {
        const MOST_ROUNDS: usize = 64;
        let mut spent: f64 = leaves.iter().map(|node| self.taps(node)).sum();
        let texel = |node: &Node| node.axes.texel_size();
        for _ in 0..MOST_ROUNDS {
            let coarsest = leaves.iter().map(texel).fold(0.0, f64::max);
            let bound = (coarsest / SLACK).max(SLACK / self.sharpness);
            let coarse: Vec<Node> = leaves.extract_if(.., |node| texel(node) > bound).collect();
            let mut is_over = coarse.is_empty();
            for (index, &node) in coarse.iter().enumerate() {
                let children: Vec<Node> = if is_over { Vec::new() } else { self.children(node).collect() };
                let added = children.iter().map(|child| self.taps(child)).sum::<f64>() - self.taps(&node);
                is_over |=
                    spent + added > taps || leaves.len() + coarse.len() - index + children.len() > most;
                if is_over {
                    leaves.push(node);
                } else {
                    spent += added;
                    leaves.extend(children);
                }
            }
            if is_over {
                return;
            }
        }
    }

    /// The leaves that draw `terms`, and the taps that they take.
    fn leaves(&self, mut nodes: Vec<Node>, taps: f64, most: usize) -> (Vec<Leaf>, f64) {
        self.refine(&mut nodes, taps, most);
        let leaf = |&Node { term: AffineMap { source, affine, tint, share }, .. }: &Node| {
            let in_sums = || tint.on_sums(self.system.gradient.is_some());
            let colors = self
                .gradient
                .map_or_else(in_sums, |gradient| self.system.fitters[source].fit(gradient, tint).0);
            Leaf { source, affine, colors, share }
        };
        (nodes.iter().map(leaf).collect(), nodes.iter().map(|node| self.taps(node)).sum())
    }
}

pub(super) fn warp(system: &AffineSystem, wish: &Wish) -> Result<Warp, Obstacle> {
    /// A warp that is softer than this, in all but heavily overlapped parts, is not the sampler's picture.
    const LEAST_FAITHFUL: f64 = 0.5;
    let camera = AffineMap { source: 0, affine: wish.camera, tint: Tint::NONE, share: 1.0 };
    let root: Vec<AffineMap> = system.root.iter().map(|term| camera.after(term)).collect();
    let (target, gradient) = (Texture::of_grid(wish.grid), system.gradient.as_ref());
    let mut descent =
        Descent { system, target, side: SIDES[0], sharpness: 1.0, gradient, overlap: system.overlap() };
    let covered: f64 = root.iter().filter_map(|&term| descent.node(term, 1.0)).map(|node| node.area).sum();
    descent.sharpness = sharpness(wish.taps, covered);

    // All densities together have no more texels than one of the largest side.
    let largest = SIDES[1] / (system.densities.len() as f32).sqrt().ceil() as u32;
    let few = FEW_QUADS.max(2 * root.len()).min(wish.most_quads);
    let nodes = loop {
        // Filling the textures should not take longer than the picture.
        let can_grow = 2 * descent.side <= largest
            && system.overlap() * f64::from(2 * descent.side).powi(2) * TEXEL_TAPS <= wish.taps;
        match descent.needed(&root, if can_grow { few } else { wish.most_quads }) {
            Some(nodes) => break nodes,
            None if can_grow => descent.side *= 2,
            None if descent.sharpness > LEAST_FAITHFUL / 8.0 => descent.sharpness /= 2.0,
            None => return Err(SLOW),
        }
    };
    let (leaves, picture_taps) = descent.leaves(nodes, wish.taps, 2 * few);
    let mut warp = textures(&descent, wish)?;
    warp.is_faithful = descent.sharpness >= LEAST_FAITHFUL;
    Ok(Warp { leaves, picture_taps, ..warp })
}

/// The warp that fills the textures which `picture` reads, and draws nothing.
fn textures(picture: &Descent, wish: &Wish) -> Result<Warp, Obstacle> {
    let Descent { system, side, .. } = *picture;
    let (mut end, mut sources) = (0, Vec::new());
    sources.extend(
        system.outlines.iter().map(|outline| Source { outline: outline.clone(), levels: Vec::new() }),
    );
    for level in 0..=side.ilog2() {
        for source in &mut sources {
            source.levels.push(Texture::about(&source.outline, 1 << level, &mut end));
        }
    }
    let mean = |(source, &color): (&Source, &Vec4)| {
        let coarsest = source.levels[0];
        (coarsest.first + PADDING * (coarsest.size.x + 1), color)
    };
    let known = sources.iter().zip(&system.mean_colors).map(mean).collect();

    // Each level adds its blur to that of the level before, so textures must be fairly sharp even for a soft
    // picture. That of a very sharp one shrinks them so much that they need not match it.
    let sharpness = (2.0 * picture.sharpness).sqrt().max(1.0);
    let (mut terms, mut stage_taps) = (Vec::<Arc<[Leaf]>>::new(), 0.0);
    for (source, own) in sources.iter().zip(&system.densities) {
        let target = source.levels[side.ilog2() as usize];
        let descent = Descent { target, side: side / 2, sharpness, gradient: None, ..*picture };
        let nodes = descent.needed(own, wish.most_quads.max(2 * own.len())).ok_or(SLOW)?;
        let allowed = 0.25 * wish.taps / sources.len() as f64;
        let (leaves, taps) = descent.leaves(nodes, allowed, FEW_QUADS.min(wish.most_quads));
        // All levels together are a third larger than the finest.
        stage_taps += 4.0 / 3.0 * taps + quad::SETUP_TAPS * (leaves.len() as u32 * side.ilog2()) as f64;
        terms.push(leaves.into());
    }
    let mut stages = Vec::new();
    for levels in 1..=side.ilog2() as usize {
        stages.extend(sources.iter().zip(&terms).map(|(source, leaves)| Stage {
            target: source.levels[levels],
            leaves: leaves.clone(),
            sharpness,
            levels,
            is_seed: 1 << levels <= SEED_SIDE,
        }));
    }
    Ok(Warp {
        sources,
        known,
        sampled: None,
        stages,
        texels: end as usize,
        leaves: Vec::new(),
        sharpness: picture.sharpness,
        stage_taps,
        picture_taps: 0.0,
        is_faithful: true,
    })
}
