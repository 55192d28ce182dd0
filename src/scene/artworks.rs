//! Between an [`Artwork`] and its entities.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use crate::in_bevy::Signals;
use crate::model::{Artwork, Composition, Flame};

/// Reads a composition with its flames and signals as one value, to save it for example.
#[derive(SystemParam)]
pub struct Artworks<'w, 's> {
    compositions: Query<'w, 's, (Ref<'static, Composition>, Option<Ref<'static, Children>>)>,
    flames: Query<'w, 's, Ref<'static, Flame>>,
    signals: Query<'w, 's, &'static Signals>,
}

impl Artworks<'_, '_> {
    /// A copy of the composition on this entity, if it has one.
    pub fn get(&self, entity: Entity) -> Option<Artwork> {
        let mut artwork = self.without_signals(entity)?;
        artwork.signals = self.signals.get(entity).map(|signals| signals.list.clone()).unwrap_or_default();
        Some(artwork)
    }

    pub(super) fn without_signals(&self, entity: Entity) -> Option<Artwork> {
        let (composition, _) = self.compositions.get(entity).ok()?;
        Some(Artwork::new((*composition).clone(), self.layers(entity).map(|flame| (*flame).clone())))
    }

    pub(super) fn size(&self, entity: Entity) -> Option<UVec2> {
        self.compositions.get(entity).ok().map(|(composition, _)| composition.size)
    }

    pub(super) fn background(&self, entity: Entity) -> Srgba {
        self.compositions.get(entity).map_or(Srgba::BLACK, |(composition, _)| composition.background)
    }

    fn layers(&self, entity: Entity) -> impl Iterator<Item = Ref<'_, Flame>> {
        let children = self.compositions.get(entity).ok().and_then(|(_, children)| children);
        self.flames.iter_many(children.map_or(&[][..], |children| children.into_inner()))
    }

    /// Whether anything was written since this system last ran, when there were so many layers.
    pub(super) fn is_touched(&self, entity: Entity, layers: usize) -> bool {
        let Ok((composition, children)) = self.compositions.get(entity) else { return true };
        composition.is_changed()
            || children.is_some_and(|children| children.is_changed())
            || self.layers(entity).any(|flame| flame.is_changed())
            || self.layers(entity).count() != layers
    }
}

/// Writes a value into a composition and its flames. The flames keep their entities. Signals are neither read
/// nor written.
#[derive(SystemParam)]
pub(crate) struct ArtworkWriter<'w, 's> {
    commands: Commands<'w, 's>,
    compositions: Query<'w, 's, &'static mut Composition>,
    children: Query<'w, 's, &'static Children>,
    flames: Query<'w, 's, &'static mut Flame>,
}

impl<'w, 's> ArtworkWriter<'w, 's> {
    /// For commands that must come after what was written.
    pub fn commands(&mut self) -> &mut Commands<'w, 's> {
        &mut self.commands
    }

    fn layers(&self, entity: Entity) -> Vec<Entity> {
        let children = self.children.get(entity).into_iter().flatten();
        children.copied().filter(|&child| self.flames.contains(child)).collect()
    }

    pub fn size(&self, entity: Entity) -> Option<UVec2> {
        self.compositions.get(entity).ok().map(|composition| composition.size)
    }

    pub fn read(&self, entity: Entity) -> Option<Artwork> {
        let composition = self.compositions.get(entity).ok()?.clone();
        Some(Artwork::new(composition, self.flames.iter_many(self.layers(entity)).cloned()))
    }

    pub fn write(&mut self, entity: Entity, artwork: &Artwork) {
        match self.compositions.get_mut(entity) {
            Ok(mut composition) => drop(composition.set_if_neq(artwork.composition.clone())),
            Err(_) => drop(self.commands.entity(entity).try_insert(artwork.composition.clone())),
        }
        let mut layers = self.layers(entity).into_iter();
        for new in &artwork.flames {
            match layers.next().and_then(|layer| self.flames.get_mut(layer).ok()) {
                Some(mut flame) if *flame != *new => flame.clone_from(new),
                Some(_) => {}
                None => {
                    // The composition may be gone by the time that this runs.
                    let new = new.clone();
                    let add = |mut parent: EntityWorldMut| _ = parent.with_child(new);
                    self.commands.entity(entity).queue_silenced(add);
                }
            }
        }
        layers.for_each(|surplus| self.commands.entity(surplus).try_despawn());
    }
}
