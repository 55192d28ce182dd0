//! Both back ends against a plain `f64` forward pass, and against its central differences.

mod compiler;
mod figures;
mod passes;
mod reference;
mod rig;
mod shapes;
mod variations;
