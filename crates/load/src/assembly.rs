//! Builds a scene from its description, one part at a time. Every scene but a stored one is made
//! here: a `SceneBuilder` hands over each part as it comes, and other front ends all at once.

use crate::description::Part;
use crate::kit::Piece;
use crate::loader::Loader;
use crate::merge::{self, Placement, Template};
use crate::options::Options;
use crate::origin::Origin;
use crate::playing::{self, Asked};
use crate::read::Source;
use crate::tour::Views;
use crate::{Environment, LoadOptions, Model, SkyPicture, finish, limits, pipeline};
use glam::DVec3;
use piste_formats::draft::assembly::{flatten, join_props};
use piste_scene::error::require;
use piste_scene::mention::spell;
use piste_scene::model::Face;
use piste_scene::scene::Content;
use piste_scene::{Error, Lamp, Result, Scene, Settings, Tour, Transform};
use std::ops::Range;
use std::path::Path;

pub struct Assembly<'a> {
    pub settings: Settings,
    /// The tour to use in place of the automatic one.
    pub tour: Option<Tour>,
    pub sky: Option<SkyPicture>,
    /// Whether the environment says only how the scene looks by day, as a built-in's does.
    pub(crate) is_built_in: bool,
    pub(crate) content: Content,
    pub(crate) texels: limits::TexelCount,
    pub(crate) loader: Loader<'a>,
    /// The description's environment, with its sun, water and seed overridden by the flags.
    pub(crate) environment: Environment,
    /// The caller's options, which override each part's own.
    flags: LoadOptions,
    /// Whether a built-in or a level has brought its own light and views.
    pub(crate) has_author: bool,
    /// The patches and the instances that each set of props added.
    props: Vec<[Range<usize>; 2]>,
    /// Those of sculpted valleys, which wait until every prop is placed.
    #[cfg(feature = "scene-files")]
    pub(crate) forests: Vec<crate::generate::course::Forest>,
}

impl<'a> Assembly<'a> {
    /// An empty scene for a program to fill.
    pub fn for_code(environment: Environment, built_ins: crate::BuiltIns<'a>) -> Result<Self> {
        let mut loader = Loader { built_ins, ..Loader::new(&|_| {}) };
        loader.record_format("code");
        Self::new(environment, &LoadOptions::default(), loader)
    }

    pub(crate) fn new(own: Environment, flags: &LoadOptions, loader: Loader<'a>) -> Result<Self> {
        own.check_each()?;
        flags.check()?;
        let (environment, flags) = (own.under(flags), flags.clone());
        let (settings, tour, content, has_author, props) = Default::default();
        let (sky, is_built_in, texels) = Default::default();
        Ok(Self {
            sky,
            is_built_in,
            settings,
            tour,
            content,
            texels,
            loader,
            environment,
            flags,
            has_author,
            props,
            #[cfg(feature = "scene-files")]
            forests: Vec::new(),
        })
    }

    /// Reads a surface and adds it. The first generated one also sets the sun, air, tour and run.
    pub fn add_surface(&mut self, source: Source, part: Part) -> Result<()> {
        #[cfg(feature = "scene-files")]
        if let Source::Course(run) = source {
            return self.add_course(run.as_deref(), part);
        }
        let (leads, had_level) =
            (source.is_generated() && !self.has_author, self.loader.views.take());
        let (is_alone, is_first_map) =
            (self.content.materials.is_empty(), self.loader.info.columns.is_none());
        let name = part.name.clone().unwrap_or_else(|| source.name());
        let surface = self.read(source, &part, self.flags.clone());
        let level = std::mem::replace(&mut self.loader.views, had_level);
        let mut surface = surface?;
        if let Some(views) = level {
            return self.add_level(surface, views, &part);
        }
        self.loader.shift(&mut surface, part.offset, is_first_map);
        let whole = &mut self.content;
        if leads {
            (whole.sun, whole.atmosphere, self.has_author) =
                (surface.sun, surface.atmosphere, true);
            (whole.tour, whole.run) = (surface.tour.take(), surface.run.take());
        }
        let kinds = std::mem::take(&mut surface.objects);
        surface.stands.iter_mut().for_each(|stand| stand.name = format!("{name}/{}", stand.name));
        merge::append(whole, surface);
        whole.name_the_rest_with(&name, &kinds);
        // A lone surface has already passed its reader's limits.
        let room =
            if is_alone { Ok(()) } else { limits::check_room(whole, &mut self.texels, 0, 0) };
        room.map_err(|cause| part.origin.error_at("surface", None, cause))
    }

    /// A level brings the whole scene's light, sky and visibility, which hold only where it was built.
    fn add_level(&mut self, level: Content, views: Views, part: &Part) -> Result<()> {
        if !self.content.materials.is_empty() || part.offset.is_some_and(|it| it != DVec3::ZERO) {
            let cause = "a Quake 3 level must be a scene's first surface, with no offset";
            return Err(part.origin.error_at("surface", None, cause));
        }
        let before = std::mem::replace(&mut self.content, level);
        self.content.lamps.extend(before.lamps);
        self.content.name_the_rest(part.name.as_deref().unwrap_or("level"));
        (self.content.shots, self.loader.views, self.has_author) =
            (before.shots, Some(views), true);
        Ok(())
    }

    /// The flags that apply to props. Unless a clip is named, a prop is at rest.
    pub(crate) fn flags_for_props(&self) -> LoadOptions {
        let LoadOptions { curve, assets, clip, .. } = self.flags.clone();
        let clip = clip.filter(|_| Asked::by(&self.flags) != Asked::First);
        LoadOptions { curve, assets, clip, ..LoadOptions::default() }
    }

    /// Reads a file as one model at the origin.
    pub(crate) fn read_model(
        &mut self,
        file: &Path,
        kit: Option<Piece>,
        part: &Part,
    ) -> Result<Content> {
        let made = kit.map(|piece| Source::Made(piece.name(), piece.content().into()));
        let source = made.unwrap_or_else(|| Source::Paths(vec![file.into()]));
        let mut model = self.read(source, part, self.flags_for_props())?;
        let flattened = match model.heightfields.is_empty() {
            _ if !model.architecture.is_empty() => {
                Err("a level cannot be a prop; make it the first surface".into())
            }
            true => flatten(&mut model),
            false => Err("a heightmap cannot be a prop; make it a surface with an offset".into()),
        };
        let refuse = |cause| part.origin.locate(Error::file(file, cause), None, &self.flags);
        flattened.map(|()| model).map_err(refuse)
    }

    /// Takes one part through the pipeline, and phrases notes and errors in its author's terms.
    fn read(&mut self, source: Source, part: &Part, flags: LoadOptions) -> Result<Content> {
        let (Part { options: own, origin, .. }, loader) = (part, &mut self.loader);
        let mut options = flags.clone().or(own.clone());
        if Asked::by(&flags) == Asked::First && own.clip.is_some() {
            options.clip.clone_from(&own.clip);
        }
        let options = self.environment.for_surface(options, part.offset.unwrap_or_default().y);
        let heading = match (&source, origin) {
            (Source::Paths(paths), Origin::Table { .. }) => {
                format!("{}: ", paths[0].file_name().unwrap_or_default().display())
            }
            _ => String::new(),
        };
        let (known_notes, known_uses) = (loader.log.notes.len(), loader.used.len());
        let read = pipeline::surface(source, &Part { options, ..part.clone() }, loader);
        for note in loader.log.notes.split_off(known_notes) {
            loader.note(heading.clone() + &spell(&note, |setting| origin.spell(setting, &flags)));
        }
        let used = loader.used.split_off(known_uses);
        let content = read.map_err(|error| origin.locate(error, own.texture.as_deref(), &flags))?;
        loader.note_unused(own, &used, origin);
        loader.used.extend(used.into_iter().filter(|name| flags.has(name)));
        Ok(content)
    }

    /// Places a copy of a model at each transform, and returns the indices of its instances.
    pub fn add_props(
        &mut self,
        name: &str,
        model: &Model,
        places: &[Transform],
        always: bool,
    ) -> Result<Range<usize>> {
        require(!name.is_empty(), "name", "must not be empty")?;
        let placements = places.iter().map(Placement::of).collect::<Result<Vec<_>>>()?;
        let template = Template::new(&mut self.content, model.settled());
        let room = template.check_room(&self.content, &mut self.texels, places.len());
        room.map_err(|cause| Error::setting("places", cause))?;
        let (placed, (play, phase)) =
            (self.place(name, &template, &placements, always), model.playing);
        playing::start_props(&mut self.content.instances[placed.clone()], play, phase);
        Ok(placed)
    }

    pub(crate) fn place(
        &mut self,
        name: &str,
        model: &Template,
        at: &[Placement],
        always: bool,
    ) -> Range<usize> {
        let (first_patch, first) = (self.content.patches.len(), self.content.instances.len());
        at.iter().for_each(|placement| model.place(&mut self.content, placement, always));
        self.content.name_the_rest(name);
        let placed = first..self.content.instances.len();
        self.props.push([first_patch..self.content.patches.len(), placed.clone()]);
        placed
    }

    /// Adds a named view, from the names and the words of its options.
    pub fn add_shot(&mut self, name: &str, options: &[[&str; 2]]) -> Result<()> {
        let options = crate::options::ViewOptions::from_words(options.iter().copied())?;
        options.add_shot(name, &mut self.content.shots)
    }

    pub fn add_lamp(&mut self, lamp: Lamp) -> Result<()> {
        lamp.check()?;
        limits::check_lamps(&self.content, 1).map_err(|cause| Error::setting("lamp", cause))?;
        self.content.lamps.push(lamp);
        Ok(())
    }

    /// A scene of what has been added so far, for asking where the ground is.
    pub fn so_far(&self) -> Result<Scene> {
        self.check_extent()?;
        let mut content = self.content.clone();
        self.environment.set_water(&mut content);
        let bare = self.without_props(&content).map(|ground| Box::new(Scene::new(ground)));
        Ok(Scene { bare, ..Scene::new(content) })
    }

    /// The content without its props, or `None` if there is none to remove. With no surface, the
    /// first props count as the ground.
    fn without_props(&self, content: &Content) -> Option<Content> {
        let placed: usize = self.props.iter().flatten().map(Range::len).sum();
        let all = content.heightfields.len() + content.patches.len() + content.instances.len();
        let sets = self.props.iter().filter(|set| set.iter().any(|range| !range.is_empty()));
        let sets = Vec::from_iter(sets.skip(usize::from(placed == all)));
        (!sets.is_empty()).then(|| {
            let mut ground = content.clone();
            for [patches, instances] in sets.into_iter().rev() {
                ground.patches.drain(patches.clone());
                ground.instances.drain(instances.clone());
            }
            ground
        })
    }

    pub fn finish(mut self) -> Result<Scene> {
        // A level has passed its reader's checks, and may be all sky.
        if !self.has_author {
            self.check_extent()?;
        }
        #[cfg(feature = "scene-files")]
        self.plant_forests();
        let (content, loader) = (&mut self.content, &mut self.loader);
        let views = loader.views.take().filter(|_| self.tour.is_none());
        if let Some(level) =
            content.visibility.as_mut().filter(|it| it.patches.len() < content.patches.len())
        {
            // Patches that were added to a level are never culled.
            level.patches.resize(content.patches.len(), level.groups.len() as u32);
            level.groups.push(Vec::new());
        }
        join_props(content, &Vec::from_iter(self.props.into_iter().flat_map(|[_, placed]| placed)))
            .map_err(|cause| Error::setting("props", cause))?;
        self.environment.set_water(content);
        (content.tour, content.settings) = (self.tour.or(content.tour.take()), self.settings);
        if !self.has_author {
            finish::set_first_view(content, loader);
        }
        limits::check_lamps(content, 0).map_err(|cause| Error::setting("light", cause))?;
        self.environment.apply(content, self.sky.as_ref(), self.is_built_in);
        content.held = self.flags.pose.or(content.held).filter(|_| playing::is_playing(content));
        loader.used.extend(content.held.map(|_| "pose"));
        let used = [&loader.used[..], &["sun", "water", "seed"]].concat();
        loader.note_unused(&self.flags, &used, &Origin::Flags);
        let mut scene = finish::scene(self.content, self.loader);
        views.into_iter().for_each(|views| views.set_tour(&mut scene));
        Ok(scene)
    }

    fn check_extent(&self) -> Result<()> {
        let Content { patches, heightfields, models, instances, .. } = &self.content;
        let has_area = |face: Face| {
            let [a, b, c] = face.corners.map(|corner| corner.position);
            (b - a).cross(c - a) != DVec3::ZERO
        };
        let any = !heightfields.is_empty()
            || patches.iter().any(|patch| patch.bounds().size() != DVec3::ZERO)
            || instances.iter().any(|prop| models[prop.model as usize].iter().any(has_area));
        require(any, "scene", "it is empty; add a surface or a prop")
    }
}
