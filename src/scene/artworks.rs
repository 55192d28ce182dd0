//! Between an [`Artwork`] and its entities.

use bevy::ecs::spawn::SpawnIter;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use crate::model::{Artwork, Composition, Flame};

impl Artwork {
    /// The composition with its flames as children, ready to spawn.
    pub fn into_bundle(self) -> impl Bundle {
        (self.composition, Children::spawn(SpawnIter(self.flames.into_iter())))
    }
}

/// Reads a composition and its flames as one value, to save it for example.
#[derive(SystemParam)]
pub struct Artworks<'w, 's> {
    compositions: Query<'w, 's, (Ref<'static, Composition>, Option<Ref<'static, Children>>)>,
    flames: Query<'w, 's, Ref<'static, Flame>>,
}

impl Artworks<'_, '_> {
    /// A copy of the composition on this entity, if it has one.
    pub fn get(&self, entity: Entity) -> Option<Artwork> {
        let (composition, _) = self.compositions.get(entity).ok()?;
        Some(Artwork::new((*composition).clone(), self.layers(entity).map(|flame| (*flame).clone())))
    }

    fn layers(&self, entity: Entity) -> impl Iterator<Item = Ref<'_, Flame>> {
        let children = self.compositions.get(entity).ok().and_then(|(_, children)| children);
        self.flames.iter_many(children.map_or(&[][..], |children| children.into_inner()))
    }

    /// Whether anything was written since this system last ran, when there were so many layers.
    pub(super) fn is_touched(&self, entity: Entity, layers: usize) -> bool {
        let Ok((composition, children)) = self.compositions.get(entity) else { return false };
        composition.is_changed()
            || children.is_some_and(|children| children.is_changed())
            || self.layers(entity).any(|flame| flame.is_changed())
            || self.layers(entity).count() != layers
    }
}
