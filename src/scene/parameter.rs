//! Any one number of a component, by its path.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::marker::PhantomData;

use bevy::reflect::{Access, ParsedPath, PartialReflect, Reflect, ReflectMut, ReflectPath};

use crate::error::{FlameError, Result};
use crate::model::path::NumberPath;
use crate::model::{Flame, GraphNode};
use crate::{Variations, numbers};

/// A path to one number in a [`Flame`], or in another reflected component.
///
/// It is the number's [path](crate::Artwork::numbers), from the component on: `beta`, `tone.exposure`,
/// `generators[2].variations[0].parameters.power`. Bevy's reflection paths, such as `tone.0.exposure`, work too.
/// It lends out one stored number, so it can have no `[*]`, and cannot be a generator's `angle` or `scale`.
///
/// For a [`GraphNode`] it is what follows `nodes[NAME].`: `Parameter::<GraphNode>::new("radius")`.
///
/// With the `animation` feature it is an `AnimatableProperty`, so animation clips can drive it.
///
/// ```
/// # use bevy_fractal_flames::prelude::*;
/// let mut flame = Flame::random(3, 1);
/// *Parameter::new("generators[2].color.red")?.of(&mut flame)? = 0.25;
/// assert_eq!(flame.generators[2].color.red, 0.25);
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Parameter<C = Flame> {
    text: String,
    /// One for each field or index.
    steps: Vec<ParsedPath>,
    /// The name of a variation's or a node's parameter, in the map that `steps` lead to.
    name: Option<String>,
    #[cfg(feature = "animation")]
    id: bevy::platform::hash::Hashed<(TypeId, usize)>,
    component: PhantomData<fn() -> C>,
}

fn no_number(text: &str, cause: impl std::fmt::Display) -> FlameError {
    FlameError::Invalid(format!("there is no number `{text}`: {cause}"))
}

/// What an `Option` or an enum such as `Tone` holds, as paths need not spell that step.
fn contents(value: &mut dyn PartialReflect) -> Option<&mut dyn PartialReflect> {
    if !value.reflect_ref().as_enum().is_ok_and(|own| own.field_len() == 1 && own.name_at(0).is_none()) {
        return Some(value);
    }
    let ReflectMut::Enum(wrapper) = value.reflect_mut() else { return None };
    contents(wrapper.field_at_mut(0)?)
}

impl<C: Reflect> Parameter<C> {
    /// Parses a path.
    ///
    /// # Errors
    /// If the text is not a valid path.
    pub fn new(path: &str) -> Result<Self> {
        const MAP: &str = ".parameters";
        // In a component of the user's own, `.0` may be a field of a tuple.
        let is_ours = TypeId::of::<C>() == TypeId::of::<Flame>();
        let usual = match path.trim_start_matches('.') {
            name if TypeId::of::<C>() == TypeId::of::<GraphNode>() && name != "presence" => {
                format!("{MAP}.{}", name.strip_prefix("parameters.").unwrap_or(name))
            }
            _ if is_ours && !path.contains('#') => NumberPath::parse(path).to_string(),
            _ => path.into(),
        };
        let name = usual.split_once(MAP).and_then(|(_, rest)| rest.strip_prefix('.'));
        let fields = &usual[..usual.len() - name.map_or(0, |name| name.len() + 1)];
        let parsed = ParsedPath::parse(fields).map_err(|error| no_number(path, error))?;
        Ok(Self {
            #[cfg(feature = "animation")]
            id: {
                use std::hash::BuildHasher;
                // Curves of one id are blended. The top bit keeps it apart from Bevy's, which count fields.
                let hash = bevy::platform::hash::FixedHasher.hash_one((parsed.to_string(), name)) as usize;
                bevy::platform::hash::Hashed::new((TypeId::of::<C>(), hash | !(usize::MAX >> 1)))
            },
            text: path.into(),
            steps: parsed.0.into_iter().map(|step| ParsedPath(vec![step])).collect(),
            name: name.map(Into::into),
            component: PhantomData,
        })
    }

    /// A mutable reference to the number in `component`. A variation's or a node's parameter that was left at its
    /// default is added, with the value 0.
    ///
    /// # Errors
    /// If the component has no number at this path. For a flame, the error names the nearest path.
    pub fn of<'a>(&self, component: &'a mut C) -> Result<&'a mut f32> {
        if self.find(component).is_none()
            && let Some(flame) = (&*component as &dyn Any).downcast_ref::<Flame>()
        {
            numbers::list(flame, &self.text, &Variations::default())?;
        }
        self.find(component).ok_or_else(|| no_number(&self.text, "the component stores no `f32` there"))
    }

    fn find<'a>(&self, component: &'a mut C) -> Option<&'a mut f32> {
        let mut value = component.as_partial_reflect_mut();
        for step in &self.steps {
            if matches!(step[0].access, Access::Field(_) | Access::ListIndex(_)) {
                value = contents(value)?;
            }
            value = step.reflect_element_mut(value).ok()?;
        }
        match &self.name {
            Some(name) => {
                Some(value.try_downcast_mut::<BTreeMap<String, f32>>()?.entry(name.clone()).or_default())
            }
            None => contents(value)?.try_downcast_mut(),
        }
    }
}

#[cfg(feature = "animation")]
mod clips {
    use std::any::TypeId;

    use bevy::animation::animation_curves::{AnimatableProperty, EvaluatorId};
    use bevy::animation::{AnimationEntityMut, AnimationEvaluationError};
    use bevy::ecs::component::Mutable;
    use bevy::prelude::*;

    impl<C: Component<Mutability = Mutable> + Reflect> AnimatableProperty for super::Parameter<C> {
        type Property = f32;

        fn get_mut<'a>(
            &self,
            entity: &'a mut AnimationEntityMut,
        ) -> Result<&'a mut f32, AnimationEvaluationError> {
            let component = entity
                .get_mut::<C>()
                .ok_or(AnimationEvaluationError::ComponentNotPresent(TypeId::of::<C>()))?;
            self.of(component.into_inner())
                .map_err(|_| AnimationEvaluationError::PropertyNotPresent(TypeId::of::<f32>()))
        }

        fn evaluator_id(&self) -> EvaluatorId<'_> {
            EvaluatorId::ComponentField(&self.id)
        }
    }
}
