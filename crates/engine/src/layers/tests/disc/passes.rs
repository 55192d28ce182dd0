//! `pixel = exp(−r²) · premultiplied(colour)`, where `r = |place − position| / scale`; and its adjoint.
//! `disc.wgsl` is the twin for the GPU.

use std::sync::Arc;

use bevy_math::{Vec2, Vec4};

use crate::cpu::{Canvas, Planes, Pool, Workspace};
use crate::error::Result;
use crate::gpu::setup::{GROUP, PARTIALS, constants};
use crate::gpu::{Commands, Setup, Shader, ShaderOptions, histogram};
use crate::layers::figure::passes::layout::{self, LOG_SCALE, POSITION, ROTATION};
use crate::passes::{CpuPasses, GpuPasses, Layer, Request};
use crate::plan::{Damping, Grid, Pass};

/// After the final affine and the placement, with which the block of any figure starts.
const COLOR: u32 = ROTATION + 1;
const BLOCK_LEN: u32 = COLOR + 4;

#[derive(Debug)]
pub struct DiscLayer;

impl Layer for DiscLayer {
    fn serves(&self, request: &Request) -> bool {
        request.flame.kind().name() == "disc"
    }

    fn block_len(&self) -> usize {
        BLOCK_LEN as usize
    }

    fn painting_cost(&self, grid: &Grid, _: f64) -> f64 {
        grid.region.area() as f64
    }

    fn on_cpu(self: Arc<Self>) -> Box<dyn CpuPasses> {
        Box::new(Self)
    }

    fn shaders(&self, _: ShaderOptions) -> Result<Vec<Shader>> {
        Ok(vec![
            Shader::compositing(["figure", "disc"])?.with(&constants!(POSITION, LOG_SCALE, ROTATION, COLOR)),
        ])
    }

    fn on_gpu(self: Arc<Self>) -> Box<dyn GpuPasses> {
        Box::new(Self)
    }
}

/// Calls `visit` with each pixel's column and row, its offset from the disc's centre in radii, and its `exp(−r²)`.
fn each_pixel(Pass { block, grid, .. }: Pass, mut visit: impl FnMut(usize, usize, Vec2, f32)) {
    let ([outer, placement], size) = (layout::affines(block, grid), grid.region.size);
    for (x, y) in (0..size.y).flat_map(|y| (0..size.x).map(move |x| (x as usize, y as usize))) {
        let place = outer.inverse().transform_point2(Vec2::new(x as f32, y as f32) + 0.5);
        let offset = (place - placement.translation) / block[LOG_SCALE as usize].exp();
        visit(x, y, offset, (-offset.length_squared()).exp());
    }
}

fn paint(pass: Pass, painted: &mut Planes<4>) {
    let color = Vec4::from_slice(&pass.block[COLOR as usize..]);
    painted.resize(pass.grid.region.size);
    each_pixel(pass, |x, y, _, bell| {
        let pixel = (bell * color.w * color.with_w(1.0)).to_array();
        painted.row_mut(y).into_iter().zip(pixel).for_each(|(channel, value)| channel[x] = value);
    });
}

impl CpuPasses for DiscLayer {
    fn forward(&mut self, pass: Pass, _: Workspace, painted: &mut Planes<4>) {
        paint(pass, painted);
    }

    fn adjoint(&self, pass: Pass, _: Damping, _: Workspace, by_painted: &Planes<4>) -> Vec<f32> {
        let (color, scale) =
            (Vec4::from_slice(&pass.block[COLOR as usize..]), pass.block[LOG_SCALE as usize].exp());
        let (mut by_position, mut by_log_scale, mut by_color) = (Vec2::ZERO, 0.0, Vec4::ZERO);
        each_pixel(pass, |x, y, offset, bell| {
            let adjoint = bell * Vec4::from(by_painted.row(y).map(|channel| channel[x]));
            let by_alpha = color.with_w(1.0).dot(adjoint);
            by_color += (color.w * adjoint).with_w(by_alpha);
            by_position += 2.0 * color.w * by_alpha * offset / scale;
            by_log_scale += 2.0 * color.w * by_alpha * offset.length_squared();
        });
        [&[0.0; POSITION as usize][..], &by_position.to_array(), &[by_log_scale, 0.0], &by_color.to_array()]
            .concat()
    }

    fn draw(&mut self, pass: Pass, _: f64, _: &mut f32, pool: &Pool, canvas: Canvas) {
        pool.with(|painted: &mut Planes<4>| {
            paint(pass, painted);
            canvas.lay(painted);
        });
    }
}

fn set_up(pass: Pass, commands: &mut Commands) {
    commands.setup =
        Setup { differentiable_len: BLOCK_LEN, centre: pass.grid.centre(), ..histogram::setup(pass, 1.0) };
}

/// The kernels are those of `figure.wgsl`, which calls the two functions of `disc.wgsl`.
impl GpuPasses for DiscLayer {
    fn prepare(&mut self, pass: Pass, is_learning: bool, commands: &mut Commands) {
        if is_learning {
            commands.reserve("below", 16 * pass.grid.region.area());
            commands.reserve_shared("partials", 4 * (BLOCK_LEN * PARTIALS) as usize);
        }
    }

    fn forward(&self, pass: Pass, commands: &mut Commands) {
        set_up(pass, commands);
        commands.each("keep_below", pass.grid.region.area());
        commands.each("paint", pass.grid.region.area());
    }

    fn adjoint(&self, pass: Pass, _: Damping, commands: &mut Commands) {
        set_up(pass, commands);
        commands.groups("paint_adjoint", PARTIALS / GROUP);
        commands.reduce(BLOCK_LEN, "gradient", pass.start);
    }

    fn draw(&mut self, pass: Pass, _: f64, _: f32, commands: &mut Commands) {
        set_up(pass, commands);
        commands.each("paint", pass.grid.region.area());
    }
}
