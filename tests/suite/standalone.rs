use piste::{Camera, Material, Patch, Rasterizer, Vertex, tessellate};
use std::collections::HashMap;

#[test]
fn patches_at_the_callers_levels_meet_with_no_crack() {
    let patches = [0, 1, 2].map(|patch| {
        Patch::new(std::array::from_fn(|index| {
            let (x, z) = ((3 * patch + index % 4) as f64, (index / 4) as f64);
            [x, (x * z).sin(), z]
        }))
    });
    let mesh =
        tessellate(&patches, |[start, .., end]| 2 + (start[0] * 3.0 + end[2]) as u32).unwrap();
    let mut uses = HashMap::new();
    for &[a, b, c] in mesh.triangles() {
        for edge in [[a, b], [b, c], [c, a]] {
            let mut ends = edge.map(|at| mesh.positions()[at as usize].map(f64::to_bits));
            ends.sort();
            *uses.entry(ends).or_insert(0) += 1;
        }
    }
    // Along z = 0 and z = 3 from x = 0, 3 and 6; then across at x = 0 and x = 9.
    let border = (2 + 11 + 20) + (5 + 14 + 23) + 5 + 32;
    assert_eq!(uses.values().filter(|&&uses| uses == 1).count(), border);
    for (position, &[u, v]) in mesh.positions().iter().zip(mesh.texture_coordinates()) {
        let heights = patches.map(|patch| patch.point(u.into(), v.into()));
        assert!(
            heights
                .iter()
                .any(|point| (0..3).all(|axis| (point[axis] - position[axis]).abs() < 1e-5))
        );
    }
}

#[test]
fn the_tessellator_refuses_what_it_cannot_cut() {
    let message = |point: f64, segments: u32| {
        tessellate(&[Patch::new([[point; 3]; 16])], |_| segments).unwrap_err().to_string()
    };
    assert_eq!(message(0.0, 65), "segments: must be from 1 to 64, not 65");
    assert!(message(f64::NAN, 4).starts_with("patches: point 0"));
    assert!(tessellate(&[], |_| 4).unwrap().triangles().is_empty());
}

#[test]
fn the_rasterizer_draws_the_callers_texture_light_and_fog() {
    let mut rasterizer = Rasterizer::new();
    rasterizer.set_fog([0, 0, 200], 0.5);
    let quarters: Vec<_> =
        (0..64).map(|at| [0xC8_0000, 0xC800, 0xC8, 0xC8_C8C8][at / 32 * 2 + at % 8 / 4]).collect();
    let mut material = Material::default();
    material.texture = Some(rasterizer.add_image([8, 8], &quarters, false).unwrap());
    material.lightmap = Some(rasterizer.add_image([1, 1], &[0x40_4040], false).unwrap());
    let corners = [[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]];
    let vertices =
        corners.map(|[u, v]: [f32; 2]| Vertex::new([u.into(), (-v).into(), 0.0], [u, v]));
    rasterizer.add(&vertices, &[[0, 1, 2], [0, 2, 3]], material).unwrap();

    let mut pixels = [0; 40 * 40];
    let mut draw = |rasterizer: &mut Rasterizer, z: f64| {
        let camera = Camera::new([0.5, -0.5, z], [0.5, -0.5, 0.0]);
        let drawn = rasterizer.draw(&camera, 10.0, [40, 40], &mut pixels).unwrap();
        (drawn, [[12, 12], [28, 12], [12, 28], [28, 28], [0, 0]].map(|[x, y]| pixels[y * 40 + x]))
    };
    assert_eq!(draw(&mut rasterizer, 1.0), (2, [0x64_0000, 0x6400, 0x64, 0x64_6464, 0xC8]));
    assert_eq!(draw(&mut rasterizer, -1.0), (0, [0xC8; 5]));
    let error = rasterizer.add(&vertices, &[[0, 1, 4]], material).unwrap_err();
    assert_eq!(error.to_string(), "triangles: index 4 is beyond the 4 vertices");
    rasterizer.clear();
    assert_eq!(draw(&mut rasterizer, 1.0), (0, [0xC8; 5]));
}
