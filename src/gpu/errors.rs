//! Catches the device's errors. Left uncaught, one would end the host's app.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use bevy::tasks::futures::{check_ready, now_or_never};
use bevy::tasks::{AsyncComputeTaskPool, BoxedFuture, TaskPool};

use crate::error::{FlameError, Result};

pub fn failure(cause: impl std::fmt::Display) -> FlameError {
    let words: Vec<String> = cause.to_string().split_whitespace().map(Into::into).collect();
    FlameError::Backend(format!("the GPU cannot do this: {}", words.join(" ")))
}

/// Says whether the device objects to some work: natively at once, and in a browser later.
type Objection = BoxedFuture<'static, Result<()>>;

/// Runs `work` inside error scopes.
pub fn watched<T>(device: &wgpu::Device, work: impl FnOnce() -> Result<T>) -> (Result<T>, Objection) {
    use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
    let scopes = [Validation, Internal, OutOfMemory].map(|filter| device.push_error_scope(filter));
    let result = caught(work);
    let errors: Vec<_> = scopes.into_iter().rev().map(|scope| scope.pop()).collect();
    let first = async move {
        for error in errors {
            error.await.map_or(Ok(()), |error| Err(failure(error)))?;
        }
        Ok(())
    };
    (result, Box::pin(first))
}

/// Runs `work`, and returns any error that the device has at once. A later one is dropped.
pub fn guarded<T>(device: &wgpu::Device, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (result, objection) = watched(device, work);
    now_or_never(objection).transpose().and(result)
}

/// Whether the device objects to some work, once it has said.
#[derive(Clone, Default)]
pub struct Verdict(Arc<OnceLock<Result<()>>>);

impl Verdict {
    /// Like [`guarded`], and a later error goes to the verdict.
    pub fn on<T>(device: &wgpu::Device, work: impl FnOnce() -> Result<T>) -> (Result<T>, Option<Self>) {
        let (result, mut objection) = watched(device, work);
        if let Some(at_once) = check_ready(&mut objection) {
            return (at_once.and(result), None);
        }
        let verdict = Self::default();
        let filled = verdict.clone();
        let task = async move { _ = filled.0.set(objection.await) };
        AsyncComputeTaskPool::get_or_init(TaskPool::default).spawn(task).detach();
        (result, Some(verdict))
    }

    pub fn get(&self) -> Option<Result<()>> {
        self.0.get().cloned()
    }
}

/// wgpu does not say whether a device is lost, but a lost one makes no buffers. In a browser it does make them.
pub fn check_alive(device: &wgpu::Device) -> Result<()> {
    if cfg!(target_family = "wasm") {
        return Ok(());
    }
    let usage = wgpu::BufferUsages::MAP_WRITE;
    guarded(device, || {
        device
            .create_buffer(&wgpu::BufferDescriptor { label: None, size: 4, usage, mapped_at_creation: true })
            .unmap();
        Ok(())
    })
}

/// wgpu panics when a buffer of a lost device is mapped, and one can be lost just after a check.
pub fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(failure("its memory is out of reach")))
}
