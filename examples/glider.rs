//! A whole game on the public API: fly a glider through the rings over the island.
//!
//! `cargo run --release --example glider`. Left and right bank, up and down dive and climb, P saves
//! a picture and Esc quits.

use glam::{DQuat, DVec3, EulerRot, dvec3};
use minifb::{Key, KeyRepeat, Window};
use piste::{
    Appearance, Camera, Cast, Instance, InstanceId, Model, ModelVertex, Object, Renderer, Scene,
    Shadow, Texture, Transform,
};
use std::f64::consts::TAU;
use std::time::Instant;

const SIZE: [usize; 2] = [640, 448];
const RINGS: usize = 14;
/// Metres: to the middle of a ring's tube, and the glider as a ball that can crash.
const RING_RADIUS: f64 = 13.0;
const HULL: f64 = 1.5;
const GOLD: [u8; 3] = [255, 196, 40];

struct Glider {
    position: DVec3,
    /// Radians to the left, nose up, and to the right.
    heading: f64,
    pitch: f64,
    bank: f64,
    speed: f64,
}

impl Glider {
    fn aimed(position: DVec3, target: DVec3) -> Self {
        let to = (target - position).normalize();
        Self { position, heading: (-to.x).atan2(-to.z), pitch: to.y.asin(), bank: 0.0, speed: 30.0 }
    }

    /// Its nose is its own −Z.
    fn attitude(&self) -> DQuat {
        DQuat::from_euler(EulerRot::YXZ, self.heading, self.pitch, -self.bank)
    }

    fn fly(&mut self, [right, up]: [f64; 2], seconds: f64) {
        self.bank += (0.9 * right - self.bank) * 3.0 * seconds;
        self.pitch += (0.6 * up - self.pitch) * 1.5 * seconds;
        self.heading -= 0.9 * self.bank * seconds;
        self.speed += (32.0 - 25.0 * self.pitch - self.speed) * seconds;
        self.position += self.attitude() * DVec3::NEG_Z * self.speed * seconds;
    }

    fn camera(&self) -> Camera {
        let behind =
            DQuat::from_euler(EulerRot::YXZ, self.heading + 0.2 * self.bank, self.pitch / 2.0, 0.0);
        let eye = self.position + behind * dvec3(0.0, 3.0, 11.0);
        let mut camera = Camera::new(eye.into(), (self.position + DVec3::Y * 1.5).into());
        camera.roll = 0.5 * self.bank.to_degrees();
        camera
    }
}

/// A striped delta wing over a keel. `flex` lifts its tips, in metres.
fn wing(flex: f64) -> [ModelVertex; 5] {
    let corner =
        |[x, y, z]: [f64; 3]| ModelVertex::new([x, y, z], [0.0; 3], [x.abs() as f32 / 4.0, 0.5]);
    [[0.0, 0.2, -2.2], [-4.0, flex, 1.5], [0.0, 0.2, 0.7], [4.0, flex, 1.5], [0.0, -0.8, 0.5]]
        .map(corner)
}

fn glider_model() -> piste::Result<Model> {
    let stripes =
        Vec::from_iter((0..64).map(|at| [0xe23a22, 0xf4f4f0, 0xf4f4f0, 0x2c4e9c][at / 16]));
    let mut sail = Appearance::textured(&Texture::new([64, 1], &stripes, false)?);
    sail.two_sided = true;
    let mut model = Model::new();
    model.add_triangles(&wing(0.0), &[[0, 1, 2], [0, 2, 3], [0, 2, 4]], &sail)?;
    Ok(model)
}

/// A torus of 8 × 4 squares. Its normals are enough for it to round out as you come near.
fn ring_model() -> piste::Result<Model> {
    let vertices = Vec::from_iter((0..32).map(|at| {
        let outward = DQuat::from_rotation_z(f64::from(at / 4) * TAU / 8.0) * DVec3::X;
        let normal = [outward, DVec3::Z, -outward, DVec3::NEG_Z][at as usize % 4];
        ModelVertex::new((outward * RING_RADIUS + normal * 1.1).into(), normal.into(), [0.0; 2])
    }));
    let triangles = Vec::from_iter((0..32).flat_map(|a| {
        let b = a / 4 * 4 + (a + 1) % 4;
        [[a, (a + 4) % 32, b], [b, (a + 4) % 32, (b + 4) % 32]]
    }));
    let mut model = Model::new();
    model.add_triangles(&vertices, &triangles, &Appearance::default())?;
    model.set_curving(piste::Curving::On);
    Ok(model)
}

struct Game {
    renderer: Renderer,
    glider: Glider,
    body: InstanceId,
    /// Each with its centre, and the way through it.
    rings: Vec<(InstanceId, DVec3, DVec3)>,
    sparks: Vec<InstanceId>,
    passed: usize,
    crashes: u32,
    /// The seconds since the start, and at which the last ring was passed.
    clock: f64,
    burst: f64,
}

impl Game {
    fn new() -> piste::Result<Self> {
        let mut renderer = Renderer::new(Scene::load("island", &Default::default())?);
        let tour = renderer.scene().tour().clone();
        let along =
            |ring: f64| DVec3::from(tour.camera(tour.seconds() * ring / (RINGS + 1) as f64).eye);

        let mut body = Instance::new(renderer.add_model(&glider_model()?), Transform::default());
        (body.always, body.shadow) = (true, Shadow::Blob);
        let body = renderer.add_instance(body)?;

        let (mut ring, mut rings) =
            (Instance::new(renderer.add_model(&ring_model()?), Transform::default()), vec![]);
        for number in (1..=RINGS).map(|number| number as f64) {
            let (centre, axis) =
                (along(number), (along(number + 0.1) - along(number - 0.1)).normalize());
            (ring.always, ring.transform.position) = (true, centre.into());
            ring.transform.rotation = DQuat::from_rotation_arc(DVec3::Z, axis).into();
            rings.push((renderer.add_instance(ring)?, centre, axis));
        }

        let square = renderer.add_model(&Model::sprite(&Appearance::coloured(GOLD)));
        let mut spark = Instance::new(square, Transform::default());
        (spark.billboard, spark.glows) = (true, true);
        let sparks = (0..90).map(|_| renderer.add_instance(spark)).collect::<Result<_, _>>()?;
        let glider = Glider::aimed(along(0.0), along(1.0));
        Ok(Self {
            renderer,
            glider,
            body,
            rings,
            sparks,
            passed: 0,
            crashes: 0,
            clock: 0.0,
            burst: -9.0,
        })
    }

    fn advance(&mut self, stick: [f64; 2], seconds: f64) {
        let from = self.glider.position;
        self.glider.fly(stick, seconds);
        self.clock += seconds;
        let (to, (_, centre, axis)) = (self.glider.position, self.rings[self.passed % RINGS]);
        let crossed = (from - centre).dot(axis) * (to - centre).dot(axis) <= 0.0;
        if crossed && to.distance(centre) < RING_RADIUS {
            (self.passed, self.burst) = (self.passed + 1, self.clock);
        }
        let others = |object| object != Object::Instance(self.body);
        if self.renderer.cast(Cast::sphere(from.into(), to.into(), HULL), others).is_some() {
            (self.glider, self.crashes) =
                (Glider::aimed(centre - axis * 70.0, centre), self.crashes + 1);
        }
    }

    /// Tells the renderer where everything now is.
    fn place(&mut self) -> piste::Result<()> {
        let (mut body, age) = (self.renderer.instance(self.body)?, self.clock - self.burst);
        body.transform.position = self.glider.position.into();
        body.transform.rotation = self.glider.attitude().into();
        self.renderer.set_instance(self.body, body)?;
        self.renderer.set_vertices(
            body.model,
            &wing(0.3 + self.glider.pitch + 0.06 * (9.0 * self.clock).sin()),
        )?;
        for (number, &(id, ..)) in self.rings.iter().enumerate() {
            let mut ring = self.renderer.instance(id)?;
            ring.tint = if number == self.passed % RINGS { GOLD } else { [235, 240, 250] };
            self.renderer.set_instance(id, ring)?;
        }
        for (number, &id) in (0..).map(f64::from).zip(&self.sparks) {
            let outward =
                DQuat::from_euler(EulerRot::ZYX, 2.4 * number, number.sin() / 2.0, 0.0) * DVec3::X;
            let at = self.glider.position + self.glider.attitude() * outward * (2.0 + 9.0 * age);
            let size = (0.3 - 0.3 * age).max(0.0);
            self.renderer.move_instance(
                id,
                Transform::at(at.into()).turned([0.0, 0.0, 45.0]).scaled(size),
            )?;
        }
        Ok(())
    }

    fn draw(&mut self, pixels: &mut [u32]) -> piste::Result<()> {
        self.place()?;
        let camera = self.glider.camera();
        let stats = self.renderer.render(&camera, SIZE, pixels)?;
        let score = format!("rings {}  crashes {}  {:.0} s", self.passed, self.crashes, self.clock);
        let mut write = |[x, y]: [i32; 2], text: &str, colour, scale| {
            piste::draw_text(pixels, SIZE, [x + 1, y + 1], text, 0x203050, scale)?;
            piste::draw_text(pixels, SIZE, [x, y], text, colour, scale)
        };
        write([12, 12], &score, 0xffffff, 2)?;
        write([12, 430], &format!("{} triangles", stats.triangles), 0xffffff, 1)?;
        // The next ring's distance, kept inside the frame so that it shows the way.
        let next = self.rings[self.passed % RINGS].1;
        let (corner, label) = match camera.project(next.into(), SIZE) {
            Some([x, y, _]) => {
                ([x - 20.0, y - 4.0], format!("{:3.0} m", next.distance(self.glider.position)))
            }
            None => ([304.0, 400.0], "turn".into()),
        };
        let corner = [corner[0].clamp(4.0, 596.0) as i32, corner[1].clamp(36.0, 416.0) as i32];
        write(corner, &label, 0xffe080, 1)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut game, mut pixels) = (Game::new()?, vec![0; SIZE[0] * SIZE[1]]);
    let mut window = Window::new("glider", SIZE[0], SIZE[1], Default::default())?;
    window.set_target_fps(60);
    let mut last = Instant::now();
    while window.is_open() && !window.is_key_released(Key::Escape) {
        let seconds = std::mem::replace(&mut last, Instant::now()).elapsed().as_secs_f64().min(0.1);
        let axis =
            |more, less| f64::from(window.is_key_down(more)) - f64::from(window.is_key_down(less));
        game.advance([axis(Key::Right, Key::Left), axis(Key::Down, Key::Up)], seconds);
        game.renderer.set_frame_interval(seconds);
        game.draw(&mut pixels)?;
        if window.is_key_pressed(Key::P, KeyRepeat::No) {
            piste::save_png("glider.png", SIZE, &pixels)?;
        }
        window.update_with_buffer(&pixels, SIZE[0], SIZE[1])?;
    }
    Ok(())
}
