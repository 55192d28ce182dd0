//! What each built-in node computes, written again in `f64`. Only a user's nodes and variations use the compiler.

use std::f64::consts::{FRAC_PI_2, TAU};

use bevy_math::{DVec2, DVec3, DVec4, Vec4Swizzles};
use fractal_flames_engine::variation::{Builder, NodeArguments, Op};
use fractal_flames_engine::{NodeDefinition, NodeType};

use super::super::forward::{REGISTRY, squared_error};

type Blend = Box<dyn Fn(DVec4, DVec4, DVec2) -> DVec4>;

/// A node's function, with its parameters filled in.
pub enum Formula {
    Source(Box<dyn Fn(DVec2) -> DVec4>),
    Color(Box<dyn Fn(DVec4, DVec2) -> DVec4>),
    Blend(Blend),
    Distortion(Box<dyn Fn(DVec2) -> DVec2>),
    Displacement(Box<dyn Fn(DVec2, DVec4) -> DVec2>),
    Tone(Box<dyn Fn(DVec4) -> DVec4>),
    Loss(Box<dyn Fn(DVec4, DVec4) -> f64>),
    Glow(Blend),
    Blur,
    Picture,
    Composition,
    Feedback,
}

/// All that a node's function has beside its arguments.
pub struct Settings<'a> {
    pub definition: &'a NodeDefinition,
    /// In the order of the definition's parameters.
    pub values: &'a [f64],
    pub time: f64,
    pub frame: DVec2,
}

impl Settings<'_> {
    pub fn get(&self, name: &str) -> f64 {
        self.values[self.definition.parameters().iter().position(|own| own.name == name).expect(name)]
    }

    fn all<const COUNT: usize>(&self, names: [&str; COUNT]) -> [f64; COUNT] {
        names.map(|name| self.get(name))
    }

    fn color(&self, name: &str) -> DVec3 {
        ["red", "green", "blue"].map(|channel| self.get(&format!("{name}_{channel}"))).into()
    }

    fn place(&self) -> DVec2 {
        self.all(["x", "y"]).into()
    }

    fn angle(&self) -> f64 {
        self.get("angle").to_radians()
    }
}

pub fn over(top: DVec4, below: DVec4) -> DVec4 {
    top + (1.0 - top.w) * below
}

fn luma(color: DVec4) -> f64 {
    0.299 * color.x + 0.587 * color.y + 0.114 * color.z
}

fn straight(color: DVec4) -> DVec4 {
    color / color.w.max(1e-4)
}

/// Rises smoothly from 0 to 1, as `x` goes from `-softness` to `softness`.
fn edge(x: f64, softness: f64) -> f64 {
    let share = (0.5 + 0.5 * x / softness).clamp(0.0, 1.0);
    3.0 * share.powi(2) - 2.0 * share.powi(3)
}

/// Where a point is seen between mirrors on the frame's edges.
fn reflected(point: DVec2, frame: DVec2) -> DVec2 {
    frame - ((point + frame).rem_euclid(4.0 * frame) - 2.0 * frame).abs()
}

/// Clockwise from straight up.
fn bearing(point: DVec2) -> f64 {
    point.x.atan2(-point.y)
}

fn source(kind: &str, with: &Settings) -> Option<Formula> {
    Some(Formula::Source(match kind {
        "circle" => {
            let ([radius, softness], centre) = (with.all(["radius", "softness"]), with.place());
            let color = with.color("color").extend(1.0);
            Box::new(move |p| edge(radius - p.distance(centre), softness) * color)
        }
        "box" => {
            let ([width, height, softness], centre) =
                (with.all(["width", "height", "softness"]), with.place());
            let color = with.color("color").extend(1.0);
            Box::new(move |p| {
                let away = (p - centre).abs();
                edge(width / 2.0 - away.x, softness) * edge(height / 2.0 - away.y, softness) * color
            })
        }
        "gradient" => {
            let [start, end] =
                ["start", "end"].map(|end| with.color(end).extend(1.0) * with.get(&format!("{end}_alpha")));
            let slope = DVec2::from_angle(with.angle()) / with.get("width");
            Box::new(move |p| start.lerp(end, (0.5 + p.dot(slope)).clamp(0.0, 1.0)))
        }
        "noise" => {
            let ([frequency, colorfulness], origin) = (with.all(["frequency", "colorfulness"]), with.place());
            Box::new(move |p| {
                let value = value_noise(frequency * (p - origin));
                DVec3::splat(value.x).lerp(value, colorfulness).extend(1.0)
            })
        }
        _ => return None,
    }))
}

fn value_noise(place: DVec2) -> DVec3 {
    let stir = |n: i64| (97 * n + 613).pow(3).rem_euclid(1019);
    let corner = |right: i64, down: i64| {
        let (x, y) = (place.x.floor() as i64 + right, place.y.floor() as i64 + down);
        let red = stir(stir(stir(1) + x) + y);
        let green = stir(red + x);
        DVec3::from([red, green, stir(green + y)].map(|channel| (channel as f64 + 0.5) / 1019.0))
    };
    let share = (place - place.floor()).map(|within| edge(within - 0.5, 0.5));
    let row = |down| corner(0, down).lerp(corner(1, down), share.x);
    row(0).lerp(row(1), share.y)
}

fn color(kind: &str, with: &Settings) -> Option<Formula> {
    Some(Formula::Color(match kind {
        "invert" => Box::new(|c, _| (c.w - c).with_w(c.w)),
        "opacity" => {
            let amount = with.get("amount");
            Box::new(move |c, _| amount * c)
        }
        "hue" => {
            let (angle, saturation, axis) = (with.angle(), with.get("saturation"), DVec3::ONE.normalize());
            Box::new(move |c, _| {
                let (grey, chroma) = (c.xyz().project_onto(axis), c.xyz().reject_from(axis));
                let turned = angle.cos() * chroma + angle.sin() * axis.cross(chroma);
                (grey + saturation * turned).max(DVec3::ZERO).extend(c.w)
            })
        }
        "levels" => {
            let [black, white, gamma] = with.all(["black", "white", "gamma"]);
            let curve = move |level: f64| (level.max(0.0) + 0.001).powf(1.0 / gamma);
            let (lowest, highest) = (curve(0.0), curve(1.0));
            let map =
                move |level: f64| (curve((level - black) / (white - black)) - lowest) / (highest - lowest);
            Box::new(move |c, _| c.w * straight(c).map(map).with_w(1.0))
        }
        "gradient_map" => {
            let [dark, middle, light] = ["dark", "middle", "light"].map(|name| with.color(name));
            Box::new(move |c, _| {
                let level = 2.0 * luma(straight(c)).clamp(0.0, 1.0);
                let mapped =
                    if level < 1.0 { dark.lerp(middle, level) } else { middle.lerp(light, level - 1.0) };
                c.w * mapped.extend(1.0)
            })
        }
        "vignette" => {
            let ([strength, radius, softness], frame) =
                (with.all(["strength", "radius", "softness"]), with.frame);
            Box::new(move |c, p| {
                (c * (1.0 - strength * edge((p / frame).length() - radius, softness))).with_w(c.w)
            })
        }
        _ => return None,
    }))
}

/// A blend mode as CSS has it. `mixed` gets the two colours, each scaled to the part that both cover.
fn separable(mixed: fn(DVec4, DVec4) -> DVec4) -> Blend {
    Box::new(move |top, below, _| {
        let shared = mixed(below.w * top, top.w * below).with_w(top.w * below.w);
        shared + (1.0 - below.w) * top + (1.0 - top.w) * below
    })
}

fn blend(kind: &str, with: &Settings) -> Option<Formula> {
    Some(Formula::Blend(match kind {
        "over" => Box::new(|top, below, _| over(top, below)),
        "add" => Box::new(|top, below, _| (top + below).with_w((top.w + below.w).min(1.0))),
        "screen" => Box::new(|top, below, _| 1.0 - (1.0 - top) * (1.0 - below)),
        "multiply" => Box::new(|top, below, _| top * (below + 1.0 - below.w) + (1.0 - top.w) * below),
        "lighten" => separable(DVec4::max),
        "difference" => separable(|top, below| (top - below).abs()),
        "mix" => {
            let amount = with.get("amount");
            Box::new(move |top, below, _| amount * top + (1.0 - amount) * below)
        }
        "mask" => {
            let inverted = with.get("inverted");
            Box::new(move |top, below, _| (inverted + (1.0 - 2.0 * inverted) * luma(top)) * below)
        }
        _ => return None,
    }))
}

/// Each pixel has a rank. The edge between the pictures is `softness` ranks wide, and passes all from 0 to 1.
fn transition(kind: &str, with: &Settings) -> Option<Formula> {
    let frame = with.frame;
    let rank: Box<dyn Fn(DVec4, DVec4, DVec2) -> f64> = match kind {
        "wipe" => {
            let direction = DVec2::from_angle(with.angle());
            let reach = frame.dot(direction.abs());
            Box::new(move |_, _, p| (p.dot(direction) + reach) / (2.0 * reach))
        }
        "iris" => {
            let centre = with.place();
            Box::new(move |_, _, p| p.distance(centre) / (frame + centre.abs()).length())
        }
        "pinwheel" => {
            let [blades, twist, progress] = with.all(["blades", "twist", "progress"]);
            Box::new(move |_, _, p| {
                let angle = bearing(p) + twist.to_radians() * (p.length() - progress / 2.0);
                ((blades.round() * angle).rem_euclid(TAU) * 2.0 / TAU - 1.0).abs()
            })
        }
        "dissolve" => {
            let frequency = with.get("frequency");
            Box::new(move |_, _, p| {
                value_noise(frequency * p).x + 0.4 * (value_noise(2.7 * frequency * p + 17.0).x - 0.5)
            })
        }
        "halftone" => {
            let frequency = with.get("frequency");
            Box::new(move |_, _, p| {
                let waves = (TAU * frequency * DVec2::from_angle(TAU / 8.0).rotate(p)).map(f64::cos);
                (0.5 - waves.element_sum() / 4.0).midpoint(p.length() / frame.length())
            })
        }
        "highlights" => Box::new(|top, below, _| 0.5 - 0.6 * luma(top - below)),
        _ => return None,
    };
    let [progress, softness] = with.all(["progress", "softness"]);
    let middle = progress * (1.0 + softness) - softness / 2.0;
    Some(Formula::Blend(Box::new(move |top, below, p| {
        below.lerp(top, edge(middle - rank(top, below, p).clamp(0.0, 1.0), softness / 2.0))
    })))
}

fn distortion(kind: &str, with: &Settings) -> Option<Formula> {
    let frame = with.frame;
    Some(Formula::Distortion(match kind {
        "transform" => {
            let (place, scale, back) = (with.place(), with.get("scale"), DVec2::from_angle(-with.angle()));
            Box::new(move |p| back.rotate(p - place) / scale)
        }
        "mirror" => {
            let (normal, offset) = (DVec2::from_angle(with.angle()), with.get("offset"));
            Box::new(move |p| {
                let image =
                    if p.dot(normal) > offset { p.reflect(normal) + 2.0 * offset * normal } else { p };
                reflected(image, frame)
            })
        }
        "kaleidoscope" => {
            let (sector, angle, tip) = (TAU / with.get("sides").round(), with.angle(), with.place());
            Box::new(move |p| {
                let within = bearing(p).rem_euclid(sector);
                let direction = DVec2::from_angle(within.min(sector - within) + angle - FRAC_PI_2);
                reflected(tip + p.length() * direction, frame)
            })
        }
        "polar" => {
            let (radius, angle) = (with.get("radius"), with.angle());
            Box::new(move |p| {
                let shares =
                    DVec2::new(((bearing(p) - angle) / TAU + 0.5).rem_euclid(1.0), p.length() / radius);
                reflected(2.0 * frame * shares - frame, frame)
            })
        }
        "tile" => {
            let (counts, is_mirrored) =
                (DVec2::from(with.all(["columns", "rows"])), with.get("mirrored") > 0.5);
            Box::new(move |p| {
                let from_corner = counts * (p + frame);
                if is_mirrored {
                    reflected(from_corner - frame, frame)
                } else {
                    from_corner.rem_euclid(2.0 * frame) - frame
                }
            })
        }
        _ => return None,
    }))
}

/// ln(1 + x) / x
fn log_ratio(x: f64) -> f64 {
    if x > 0.0 { x.ln_1p() / x } else { 1.0 }
}

fn tone(kind: &str, with: &Settings) -> Option<Formula> {
    Some(Formula::Tone(match kind {
        "density" => {
            let exposure = with.get("exposure");
            Box::new(move |sums| exposure * sums / (1.0 + exposure * sums.w))
        }
        "peak" => {
            let highest = with.get("highest");
            Box::new(move |sums| sums * log_ratio(sums.w) / highest.max(sums.w).ln_1p())
        }
        "flam3" => {
            let [brightness, gamma, vibrancy, threshold] =
                with.all(["brightness", "gamma", "vibrancy", "threshold"]);
            Box::new(move |sums| {
                if sums.w <= 0.0 {
                    return DVec4::ZERO;
                }
                let level = brightness * 268.0 / 256.0 * (sums.w / 4.0).ln_1p();
                let (share, mean) = ((level / threshold).min(1.0), sums / sums.w);
                let alpha = share * level.powf(1.0 / gamma)
                    + (1.0 - share) * level * threshold.powf(1.0 / gamma - 1.0);
                (mean * level).powf(1.0 / gamma).lerp(mean * alpha, vibrancy).with_w(alpha).min(DVec4::ONE)
            })
        }
        _ => return None,
    }))
}

fn other(kind: &str, with: &Settings) -> Option<Formula> {
    Some(match kind {
        "displace" => {
            let (amount, frame) = (with.get("amount"), with.frame);
            Formula::Displacement(Box::new(move |p, by| {
                reflected(p + amount * (2.0 * by.xy() - by.w).clamp(-DVec2::ONE, DVec2::ONE), frame)
            }))
        }
        "glow" => {
            let [strength, threshold] = with.all(["strength", "threshold"]);
            Formula::Glow(Box::new(move |blurred, sharp, _| {
                let light = (strength * (blurred.xyz() - threshold)).clamp(DVec3::ZERO, DVec3::ONE);
                sharp + light.extend(light.max_element()) * (1.0 - sharp.min(DVec4::ONE))
            }))
        }
        "squared_error" => Formula::Loss(Box::new(squared_error)),
        "luminance" => Formula::Loss(Box::new(|picture, goal| (luma(picture) - luma(goal)).powi(2))),
        "alpha" => Formula::Loss(Box::new(|picture, goal| (picture.w - goal.w).powi(2))),
        "blur" => Formula::Blur,
        "picture" => Formula::Picture,
        "composition" => Formula::Composition,
        "feedback" => Formula::Feedback,
        _ => return None,
    })
}

/// A node's own program, run in `f64`.
fn compiled(with: &Settings) -> Formula {
    let function = |floats: u32| {
        let builder = Builder::default();
        let rest = [with.values, &[with.time], &with.frame.to_array()].concat();
        let inputs: Vec<_> = (0..floats + rest.len() as u32).map(|index| builder.input(index)).collect();
        let (arguments, [parameters @ .., time, across, down]) = inputs.split_at(floats as usize) else {
            unreachable!()
        };
        let surroundings = NodeArguments { parameters, time: *time, frame: [*across, *down] };
        let outputs = with.definition.apply(&builder, arguments, &surroundings);
        let program = builder.finish(&outputs);
        move |arguments: &[&[f64]]| {
            let all = [&arguments.concat(), &rest[..]].concat();
            program.evaluate(|leaf| match leaf {
                Op::Input(index) => all[index as usize],
                other => panic!("{other:?}"),
            })
        }
    };
    match with.definition.node_type() {
        NodeType::Source => {
            let run = function(2);
            Formula::Source(Box::new(move |p| DVec4::from_slice(&run(&[p.as_ref()]))))
        }
        NodeType::Color => {
            let run = function(6);
            Formula::Color(Box::new(move |c, p| DVec4::from_slice(&run(&[c.as_ref(), p.as_ref()]))))
        }
        NodeType::Distortion => {
            let run = function(2);
            Formula::Distortion(Box::new(move |p| DVec2::from_slice(&run(&[p.as_ref()]))))
        }
        NodeType::Loss => {
            let run = function(8);
            Formula::Loss(Box::new(move |picture, goal| run(&[picture.as_ref(), goal.as_ref()])[0]))
        }
        other => unreachable!("the reference lacks a user's {other:?}"),
    }
}

pub fn formula(kind: &str, with: &Settings) -> Formula {
    if kind.starts_with("variation.") || !REGISTRY.is_built_in_node(kind) {
        return compiled(with);
    }
    let families = [source, color, blend, transition, distortion, tone, other];
    let found = families.iter().find_map(|family| family(kind, with));
    found.unwrap_or_else(|| panic!("the reference lacks the node `{kind}`"))
}
