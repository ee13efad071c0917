//! Reads OBJ free-form surfaces (`cstype`, `deg`, `surf`, `parm`, `end`), each as a [`NetGrid`].
//!
//! A Bézier surface is read as the B-spline whose knots repeat at each joint.

use super::library::Choice;
use super::vertices::{ObjVertex, Vertices};
use crate::draft::Draft;
use crate::draft::limits::{self, MAX_SPAN_POINTS};
use crate::draft::net_grid::{Cell, NetGrid};
use crate::text::{Words, error_at};
use glam::{DVec2, DVec4};
use piste_scene::Result;
use piste_scene::bezier::{Basis, Net, Span};
use std::array::from_fn;

/// What carries over from one surface to the next, and the surface that is open.
#[derive(Default)]
pub struct FreeForm {
    kind: String,
    rational: bool,
    degrees: Option<[usize; 2]>,
    open: Option<FreeformSurface>,
    span_points: usize,
}

struct FreeformSurface {
    line: usize,
    ranges: [[f64; 2]; 2],
    vertices: Vec<ObjVertex>,
    /// In `u` and in `v`: knots for a B-spline, joints for a Bézier surface.
    parameters: [Vec<f64>; 2],
    choice: Choice,
    material: u32,
}

impl FreeForm {
    pub fn set(&mut self, keyword: &str, mut line: Words) -> Result<()> {
        match keyword {
            "cstype" => {
                self.rational = line.peek().is_some_and(|word| word.eq_ignore_ascii_case("rat"));
                self.kind = line.nth(usize::from(self.rational)).unwrap_or_default().to_lowercase();
            }
            // A curve has one degree, which leaves the other as it was.
            "deg" => {
                let u = limits::degree(&mut line)?;
                let v = line.peek().map(|_| limits::degree(&mut line)).transpose()?;
                self.degrees = Some([u, v.or(self.degrees.map(|[_, v]| v)).unwrap_or(u)]);
            }
            _ => {
                let Some(surface) = &mut self.open else { return Ok(()) };
                let word = line.word("u or v")?;
                let axis = ["u", "v"].iter().position(|axis| word.eq_ignore_ascii_case(axis));
                let parameters =
                    &mut surface.parameters[axis.ok_or_else(|| line.unexpected(word, "u or v"))?];
                while line.peek().is_some() {
                    parameters.push(limits::finite(&mut line, "a parameter")?);
                }
                if !parameters.is_sorted() {
                    return Err(line.error("parameters must not fall"));
                }
            }
        }
        Ok(())
    }

    pub fn begin(
        &mut self,
        mut line: Words,
        vertices: &Vertices,
        choice: Choice,
        material: u32,
        draft: &mut Draft,
    ) -> Result<()> {
        self.end(draft)?;
        let ranges = [
            limits::several(&mut line, "a parameter")?,
            limits::several(&mut line, "a parameter")?,
        ];
        let ranges = ranges.map(|[start, end]| [start.min(end), start.max(end)]);
        let mut points = Vec::new();
        vertices.resolve(&line, &mut points)?;
        self.open = Some(FreeformSurface {
            line: line.line(),
            ranges,
            vertices: points,
            parameters: Default::default(),
            choice,
            material,
        });
        Ok(())
    }

    pub fn end(&mut self, draft: &mut Draft) -> Result<()> {
        let Some(surface) = self.open.take() else { return Ok(()) };
        let net_grid =
            self.net_grid(&surface).map_err(|cause| error_at(draft.path, surface.line, cause))?;
        draft.add(net_grid)
    }

    fn basis(&self, surface: &FreeformSurface, axis: usize) -> Result<Basis, String> {
        let degree = self.degrees.ok_or("`deg` must come before `surf`")?[axis];
        let (given, range) = (&surface.parameters[axis], surface.ranges[axis]);
        let knots: Vec<f64> = match self.kind.as_str() {
            "bspline" => given.clone(),
            "bezier" => {
                let joints = if given.is_empty() { &range[..] } else { given };
                let repeated = joints.iter().flat_map(|&joint| std::iter::repeat_n(joint, degree));
                [joints[0]].into_iter().chain(repeated).chain(joints.last().copied()).collect()
            }
            "" => return Err("`cstype` must come before `surf`".into()),
            _ => return Err("only `cstype bezier` and `cstype bspline` surfaces are read".into()),
        };
        match knots.len() >= 2 * (degree + 1) {
            true => Ok(Basis { degree, knots, range }),
            false => {
                Err(format!("`parm {}` has too few values for degree {degree}", ["u", "v"][axis]))
            }
        }
    }

    fn net_grid(&mut self, surface: &FreeformSurface) -> Result<NetGrid, String> {
        let bases = [self.basis(surface, 0)?, self.basis(surface, 1)?];
        let ([across, down], found) =
            (bases.each_ref().map(Basis::controls), surface.vertices.len());
        if across * down != found {
            return Err(format!(
                "`deg` and `parm` call for {across} × {down} points, but `surf` has {found}"
            ));
        }
        let [us, vs] = bases.each_ref().map(Basis::spans);
        let (Some([u_first, u_last]), Some([v_first, v_last])) = (ends(&us), ends(&vs)) else {
            return Err("the ranges of `surf` and `parm` have nothing in common".into());
        };
        self.span_points +=
            us.len() * vs.len() * (bases[0].degree + 1).max(4) * (bases[1].degree + 1).max(4);
        if self.span_points > MAX_SPAN_POINTS {
            return Err(format!("the surfaces' spans have over {MAX_SPAN_POINTS} control points"));
        }
        let weighted =
            |at: &ObjVertex| at.position.extend(1.0) * if self.rational { at.weight } else { 1.0 };
        let points: Vec<_> = surface.vertices.iter().map(weighted).collect();
        let mapped =
            surface.vertices.iter().map(|at| Some(DVec4::from((at.texture?, DVec2::ZERO))));
        let mapped: Option<Vec<_>> = mapped.collect();
        let low = DVec2::new(u_first.range[0], v_first.range[0]);
        let size = DVec2::new(u_last.range[1], v_last.range[1]) - low;
        let cell = |spans @ [u, v]: [Span; 2]| {
            let texture = match &mapped {
                Some(mapped) => {
                    Net::of_spline(&bases, spans, mapped).corners().map(|at| DVec2::new(at.x, at.y))
                }
                None => from_fn(|at| (DVec2::new(u.range[at % 2], v.range[at / 2]) - low) / size),
            };
            Cell {
                net: Net::of_spline(&bases, spans, &points),
                texture: texture.map(|at| surface.choice.texture(at)),
            }
        };
        let cells = vs.iter().flat_map(|&v| us.iter().map(move |&u| [u, v])).map(cell).collect();
        Ok(NetGrid { columns: us.len(), cells, material: surface.material, line: surface.line })
    }
}

fn ends<T: Copy>(items: &[T]) -> Option<[T; 2]> {
    Some([*items.first()?, *items.last()?])
}
