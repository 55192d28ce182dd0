//! The lines of figures as SVG paths, in the order of drawing, for plotters.

use std::fmt::Write;

use bevy_color::prelude::*;
use bevy_math::Affine2;
use bevy_math::prelude::*;

use super::flame_file::graph_omission;
use crate::error::{Result, ensure};
use crate::model::Artwork;

/// The text, and a line for each thing that is left out.
pub(super) fn write(artworks: &[Artwork]) -> Result<(String, Vec<String>)> {
    ensure(artworks.len() == 1, || {
        format!("an SVG holds one composition, and there are {}; pick one", artworks.len())
    })?;
    artworks[0].validate()?;
    let Artwork { composition, flames, graph, .. } = &artworks[0].clone().without_camera();
    let lines = flames.iter().map(|flame| flame.kind().lines()).collect::<Result<Vec<_>>>()?;
    ensure(lines.iter().any(Option::is_some), || {
        "an SVG holds lines, and this composition has no curve or L-system; render it as a picture".into()
    })?;
    let (size @ Vec2 { x: width, y: height }, mut omissions) = (composition.size.as_vec2(), Vec::new());
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    );
    let paint = |name: &str, color: Srgba| {
        let color = Srgba::from_vec4(color.to_vec4().clamp(Vec4::ZERO, Vec4::ONE));
        format!(r#"{name}="{}" {name}-opacity="{}""#, color.with_alpha(1.0).to_hex(), color.alpha)
    };
    if composition.background.alpha > 0.0 {
        let _ = write!(
            svg,
            "\n<rect id=\"background\" width=\"{width}\" height=\"{height}\" {}/>",
            paint("fill", composition.background)
        );
    }
    let to_pixels =
        Affine2::from_scale_angle_translation(Vec2::splat(0.5 * size.max_element()), 0.0, 0.5 * size);
    for (index, (flame, lines)) in flames.iter().zip(lines).enumerate() {
        let (Some(figure), Some(lines)) = (&flame.figure, lines) else {
            omissions.push(format!("layer {index} is not made of lines, and is left out"));
            continue;
        };
        let (outer, pen) = (to_pixels * flame.final_affine, lines.pen);
        let (whole, thickness) =
            (outer * figure.placement().affine(), pen.width * outer.matrix2.determinant().abs().sqrt());
        let style = r#"fill="none" stroke-linecap="round" stroke-linejoin="round""#;
        let _ = write!(
            svg,
            "\n<path id=\"layer-{index}\" {style} {} stroke-width=\"{thickness}\" d=\"",
            paint("stroke", pen.color)
        );
        let mut pen_at = None;
        for [from, to] in lines.segments {
            let [start, end] = [from, to].map(|point| whole.transform_point2(point));
            ensure((end - start).is_finite(), || format!("layer {index} reaches past the finite numbers"))?;
            if pen_at.replace(to) != Some(from) {
                let _ = write!(svg, "\nM{:.3},{:.3}", start.x, start.y);
            }
            let _ = write!(svg, " L{:.3},{:.3}", end.x, end.y);
        }
        svg += "\"/>";
    }
    omissions.extend(graph_omission(graph));
    Ok((svg + "\n</svg>\n", omissions))
}
