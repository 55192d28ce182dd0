//! `<motion>` in an xform, and Fractorium's `<flame_motion>` in a flame. Each attribute of one is the
//! amplitude of a wave that is added to the attribute of that name:
//!
//! `value = rest + amplitude · function(frequency · (phase + offset))`
//!
//! The elements stay in [`Foreign`], so they survive a `.flame.ron` and an export.

use std::f32::consts::{LOG2_10, TAU};

use bevy_color::prelude::*;
use bevy_math::{Affine2, Vec2, Vec3};

use super::dialect::Dialect;
use super::element::{Element, number};
use super::message::quoted;
use super::{camera_3d, names, scan, variations};
use crate::error::{FlameError, Result};
use crate::model::{Artwork, Flam3Tone, Flame, FlameCamera, Foreign, Generator, Tone, Variation};
use crate::variation::Variations;

const TIMING: [&str; 3] = ["motion_function", "motion_frequency", "motion_offset"];

#[derive(Clone, Copy, Debug)]
struct Wave {
    /// From a time between 0 and 1. It is 0 at both ends.
    function: fn(f32) -> f32,
    frequency: f32,
    offset: f32,
}

impl Wave {
    fn read(element: &Element, dialect: Dialect) -> Result<Self> {
        let usual = if dialect == Dialect::Fractorium { "sin" } else { "hill" };
        let function: fn(f32) -> f32 = match element.get("motion_function").unwrap_or(usual) {
            "sin" => |time| (TAU * time).sin(),
            "triangle" => |time| 1.0 - 4.0 * ((time + 0.25).fract() - 0.5).abs(),
            "hill" => |time| 0.5 - 0.5 * (TAU * time).cos(),
            "saw" => |time| 2.0 * (time + 0.5).fract() - 1.0,
            _ => return Err(element.bad("motion_function", "sin, triangle, hill or saw")),
        };
        Ok(Self {
            function,
            frequency: element.number("motion_frequency")?.unwrap_or(0.0),
            offset: element.number("motion_offset")?.unwrap_or(0.0),
        })
    }

    fn at(self, phase: f32) -> f32 {
        (self.function)((self.frequency * (phase + self.offset)).rem_euclid(1.0))
    }
}

/// What an attribute of a `<motion>` moves, with its amplitude.
#[derive(Clone, Debug)]
enum GeneratorSwing {
    Weight(f32),
    Color(f32),
    ColorSpeed(f32),
    DirectColor(f32),
    /// In the file's terms: the model's opacity is the file's to this power.
    Opacity {
        amplitude: f32,
        power: f32,
    },
    Animate(f32),
    Affine([f32; 6]),
    Post([f32; 6]),
    /// The weight of a variation, or one of its parameters. `idle` stands in if the generator lacks it.
    Variation {
        idle: Variation,
        parameter: Option<String>,
        amplitude: f32,
    },
}

/// What an attribute of a `<flame_motion>` moves, with its amplitude.
#[derive(Clone, Debug)]
enum FlameSwing {
    Zoom(f32),
    Rotate(f32),
    Center(Vec2),
    Camera(CameraSwing),
    Background(Vec3),
    /// What adds to one of its numbers, and the amplitude.
    Tone(fn(&mut Flam3Tone, f32), f32),
}

/// An amplitude for each attribute of Fractorium's 3D camera.
#[derive(Clone, Copy, Debug, Default)]
struct CameraSwing {
    pitch: f32,
    yaw: f32,
    perspective: f32,
    height: f32,
    blur: f32,
}

/// All that the motion elements of one flame say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Oscillations {
    of_flame: Vec<(Wave, FlameSwing)>,
    /// In the order of [`Flame::all_generators`].
    of_generators: Vec<Vec<(Wave, GeneratorSwing)>>,
}

impl Oscillations {
    /// Nothing, if the flame stands still. What cannot be played gets a line in `warnings`.
    pub fn of(flame: &Flame, registry: &Variations, warnings: &mut Vec<String>) -> Option<Self> {
        let dialect = Dialect::of(&Element::of_attributes(&flame.foreign));
        let of_flame = swings(&flame.foreign, "flame_motion", dialect, warnings, flame_swing);
        let of_generator = |(index, generator): (usize, &Generator)| {
            let owner = Owner { generator, is_final: index >= flame.generators.len(), dialect, registry };
            swings(&generator.foreign, "motion", dialect, warnings, |motion, name| {
                generator_swing(motion, name, &owner)
            })
        };
        let of_generators: Vec<_> = flame.all_generators().enumerate().map(of_generator).collect();
        let moves = !of_flame.is_empty() || of_generators.iter().any(|swings| !swings.is_empty());
        moves.then_some(Self { of_flame, of_generators })
    }

    /// Moves the flame from which these were read, which is this `layer` of the artwork. A `phase` of 1
    /// is one loop.
    pub fn apply(&self, artwork: &mut Artwork, layer: usize, phase: f32) {
        let Some(flame) = artwork.flames.get_mut(layer) else { return };
        for (wave, swing) in &self.of_flame {
            move_flame(flame, &mut artwork.composition.background, swing, wave.at(phase));
        }
        for (generator, swings) in flame.all_generators_mut().zip(&self.of_generators) {
            if !swings.is_empty() {
                move_generator(generator, swings, phase);
            }
        }
    }
}

/// A flame's `time`: where it is among the keyframes of its file.
pub(crate) fn keyframe_time(artwork: &Artwork) -> Option<f64> {
    Element::of_attributes(&artwork.flames.first()?.foreign).number("time").ok()?
}

/// Reads each attribute of the kept elements named `tag`.
fn swings<Swing>(
    foreign: &Foreign,
    tag: &str,
    dialect: Dialect,
    warnings: &mut Vec<String>,
    read: impl Fn(&Element, &str) -> Result<Option<Swing>>,
) -> Vec<(Wave, Swing)> {
    let tagged = foreign.elements.iter().filter(|xml| xml.get(1..).is_some_and(|rest| rest.starts_with(tag)));
    let mut swings = Vec::new();
    for mut element in tagged.filter_map(|xml| scan::element(xml).ok()).filter(|element| element.name == tag)
    {
        let mut read_all = || -> Result<()> {
            variations::name_numbered(&mut element)?;
            let wave = Wave::read(&element, dialect)?;
            for (name, _) in element.attributes.iter().filter(|(name, _)| !TIMING.contains(&name.as_str())) {
                let is_zero =
                    || element.list::<f32>(name).is_ok_and(|list| list.iter().flatten().all(|&x| x == 0.0));
                match read(&element, name)? {
                    Some(swing) => swings.push((wave, swing)),
                    None if is_zero() => {}
                    None => warnings.push(format!("{} of <{tag}> is not animated", quoted(name))),
                }
            }
            Ok(())
        };
        // The line of a kept element says nothing about the file.
        if let Err(FlameError::Syntax { cause, .. }) = read_all() {
            warnings.push(format!("a <{tag}> is not played in full: {cause}"));
        }
    }
    swings
}

fn flame_swing(motion: &Element, name: &str) -> Result<Option<FlameSwing>> {
    let swing: fn(f32) -> FlameSwing = match name {
        "center" => return Ok(motion.numbers(name)?.map(Vec2::from_array).map(FlameSwing::Center)),
        "background" => return Ok(motion.numbers(name)?.map(Vec3::from_array).map(FlameSwing::Background)),
        // Fractorium adds both to the zoom.
        "zoom" | "scale" => FlameSwing::Zoom,
        "rotate" => FlameSwing::Rotate,
        "cam_pitch" => |pitch| FlameSwing::Camera(CameraSwing { pitch, ..Default::default() }),
        "cam_yaw" => |yaw| FlameSwing::Camera(CameraSwing { yaw, ..Default::default() }),
        "cam_persp" => |perspective| FlameSwing::Camera(CameraSwing { perspective, ..Default::default() }),
        "cam_zpos" => |height| FlameSwing::Camera(CameraSwing { height, ..Default::default() }),
        "cam_dof" => |blur| FlameSwing::Camera(CameraSwing { blur, ..Default::default() }),
        _ => return tone_swing(motion, name),
    };
    Ok(motion.number(name)?.map(swing))
}

fn tone_swing(motion: &Element, name: &str) -> Result<Option<FlameSwing>> {
    let add: fn(&mut Flam3Tone, f32) = match name {
        "brightness" => |tone, by| tone.brightness = (tone.brightness + by).max(0.0),
        "gamma" => |tone, by| tone.gamma += by,
        "gamma_threshold" => |tone, by| tone.gamma_threshold = (tone.gamma_threshold + by).max(0.0),
        "highlight_power" => |tone, by| tone.highlight_power += by,
        "vibrancy" => |tone, by| tone.vibrancy += by,
        _ => return Ok(None),
    };
    Ok(motion.number(name)?.map(|amplitude| FlameSwing::Tone(add, amplitude)))
}

fn move_flame(flame: &mut Flame, background: &mut Srgba, swing: &FlameSwing, share: f32) {
    let camera = &mut flame.final_affine;
    match (swing, &mut flame.tone) {
        (FlameSwing::Zoom(by), _) => {
            *camera = Affine2::from_scale(Vec2::splat((share * by).exp2())) * *camera
        }
        (FlameSwing::Rotate(by), _) => *camera = Affine2::from_angle((share * by).to_radians()) * *camera,
        (FlameSwing::Center(by), _) => *camera *= Affine2::from_translation(-share * *by),
        (FlameSwing::Camera(by), _) => {
            let level = FlameCamera { sees_behind: true, ..Default::default() };
            move_camera(flame.camera.get_or_insert(level), by, share);
        }
        (FlameSwing::Background(by), _) => {
            *background = Srgba::from_vec3(background.to_vec3() + share * *by).with_alpha(background.alpha);
        }
        (FlameSwing::Tone(add, by), Tone::Flam3(tone)) => add(tone, share * by),
        (FlameSwing::Tone(..), _) => {}
    }
}

/// The units and signs are those of `camera_3d`.
fn move_camera(camera: &mut FlameCamera, by: &CameraSwing, share: f32) {
    // The offset is along the flame's own z axis, so it turns with the flame.
    let offset = camera.rotation().transpose() * camera.offset - share * by.height * Vec3::Z;
    camera.pitch += (share * by.pitch).to_degrees();
    camera.yaw -= (share * by.yaw).to_degrees();
    camera.perspective += share * by.perspective;
    camera.depth_of_field.blur += share * by.blur * camera_3d::BLUR_UNIT;
    camera.offset = camera.rotation() * offset;
}

/// The generator that a `<motion>` is in.
#[derive(Clone, Copy)]
struct Owner<'a> {
    generator: &'a Generator,
    is_final: bool,
    dialect: Dialect,
    registry: &'a Variations,
}

fn generator_swing(motion: &Element, name: &str, owner: &Owner) -> Result<Option<GeneratorSwing>> {
    let opacity_power = if !owner.is_final && owner.dialect.has_curved_opacity() { LOG2_10 } else { 1.0 };
    let amplitude = || motion.number::<f32>(name);
    Ok(match name {
        "weight" => amplitude()?.map(GeneratorSwing::Weight),
        "color" => motion.list(name)?.and_then(|list| list.first().copied()).map(GeneratorSwing::Color),
        "color_speed" => amplitude()?.map(GeneratorSwing::ColorSpeed),
        // flam3 converts it as it does an xform's own, so 0 is an amplitude of a half.
        "symmetry" => amplitude()?.map(|symmetry| GeneratorSwing::ColorSpeed((1.0 - symmetry) / 2.0)),
        "var_color" => amplitude()?.map(GeneratorSwing::DirectColor),
        "opacity" => {
            amplitude()?.map(|amplitude| GeneratorSwing::Opacity { amplitude, power: opacity_power })
        }
        "animate" => amplitude()?.map(GeneratorSwing::Animate),
        "coefs" => motion.numbers(name)?.map(GeneratorSwing::Affine),
        "post" => motion.numbers(name)?.map(GeneratorSwing::Post),
        _ => match variation_of(name, owner) {
            Some((idle, parameter)) => {
                amplitude()?.map(|amplitude| GeneratorSwing::Variation { idle, parameter, amplitude })
            }
            None => None,
        },
    })
}

/// The variation that an attribute belongs to, with weight 0 and every parameter, and the parameter
/// that the attribute names, unless it names the weight.
fn variation_of(attribute: &str, owner: &Owner) -> Option<(Variation, Option<String>)> {
    let Owner { generator, dialect, registry, .. } = *owner;
    // Some parameters, such as `Re_A`, do not start with their variation's name.
    let used = generator.variations.iter().map(|used| used.name.as_str());
    [attribute].into_iter().chain(names::prefixes(attribute)).chain(used).find_map(|key| {
        let spelling = names::resolve(key, dialect, registry)?;
        let definition = registry.get(&spelling.ours).ok()?;
        let spells = |text: &str, parameter: &str| {
            let mut all = spelling.attributes(key, parameter).into_iter().chain(names::alias(key, parameter));
            all.any(|known| known.eq_ignore_ascii_case(text))
        };
        let parameter = definition.parameters().find(|(parameter, _)| spells(attribute, parameter));
        if parameter.is_none() && key != attribute {
            return None;
        }
        // The parameters of a variation that is not in use were kept as they were written.
        let mut idle = Variation::new(&spelling.ours, 0.0);
        for (name, ours) in definition.parameters() {
            let kept = generator.foreign.attributes.iter().rfind(|(text, _)| spells(text, name));
            let theirs = spelling.defaults().find(|(known, _)| *known == name).map(|(_, value)| value);
            let value = kept.and_then(|(_, value)| number(value)).or(theirs).unwrap_or(ours);
            idle.parameters.insert(name.into(), value);
        }
        Some((idle, parameter.map(|(name, _)| name.to_owned())))
    })
}

fn move_generator(generator: &mut Generator, swings: &[(Wave, GeneratorSwing)], phase: f32) {
    let add = |affine: &mut Affine2, by: &[f32; 6], share: f32| {
        let rest = affine.to_cols_array();
        *affine = Affine2::from_cols_array(&std::array::from_fn(|at| rest[at] + share * by[at]));
    };
    let (mut opacity, mut animate) = (None, None);
    for (wave, swing) in swings {
        let share = wave.at(phase);
        match swing {
            GeneratorSwing::Weight(by) => generator.weight += share * by,
            GeneratorSwing::Color(by) => generator.palette_position += share * by,
            GeneratorSwing::ColorSpeed(by) => generator.palette_speed += share * by,
            GeneratorSwing::DirectColor(by) => generator.direct_color += share * by,
            GeneratorSwing::Opacity { amplitude, power } => {
                opacity.get_or_insert((generator.opacity.powf(power.recip()), *power)).0 += share * amplitude;
            }
            GeneratorSwing::Animate(by) => {
                *animate.get_or_insert(f32::from(generator.is_turned_by_loops())) += share * by;
            }
            GeneratorSwing::Affine(by) => add(&mut generator.affine, by, share),
            GeneratorSwing::Post(by) => add(&mut generator.post, by, share),
            GeneratorSwing::Variation { idle, parameter, amplitude } => {
                let all = &mut generator.variations;
                let at = all.iter().position(|used| used.name == idle.name).unwrap_or_else(|| {
                    all.push(idle.clone());
                    all.len() - 1
                });
                *match parameter {
                    Some(name) => all[at].parameters.entry(name.clone()).or_insert(idle.parameters[name]),
                    None => &mut all[at].weight,
                } += share * amplitude;
            }
        }
    }
    // The bounds are flam3's, and hold for the sum of all waves.
    generator.weight = generator.weight.max(0.0);
    generator.palette_position = generator.palette_position.clamp(0.0, 1.0);
    generator.variations.retain(|used| used.weight != 0.0);
    if let Some((written, power)) = opacity {
        generator.opacity = written.max(0.0).powf(power);
    }
    generator.foreign.attributes.extend(animate.map(|animate| ("animate".into(), animate.to_string())));
}
