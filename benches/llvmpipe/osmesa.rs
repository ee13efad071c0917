//! Just enough OpenGL, on Mesa's off-screen library, which is loaded when the benchmark starts.
#![allow(unsafe_code, non_snake_case)]

use libloading::Library;
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::null;

const ARRAY_BUFFER: u32 = 0x8892;
const ELEMENT_ARRAY_BUFFER: u32 = 0x8893;
const STATIC_DRAW: u32 = 0x88E4;
const TEXTURE_2D: u32 = 0x0DE1;
const TEXTURE_2D_ARRAY: u32 = 0x8C1A;
const LINEAR: i32 = 0x2601;
const LINEAR_MIPMAP_NEAREST: i32 = 0x2701;
const REPEAT: i32 = 0x2901;
const CLAMP_TO_EDGE: i32 = 0x812F;
const RGBA8: i32 = 0x8058;
const BGRA: u32 = 0x80E1;
const UNSIGNED_BYTE: u32 = 0x1401;
const UNSIGNED_INT: u32 = 0x1405;
const FLOAT: u32 = 0x1406;
const TRIANGLES: u32 = 4;
pub const BLEND: u32 = 0x0BE2;
pub const CULL_FACE: u32 = 0x0B44;

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        struct Functions {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        impl Functions {
            fn load(library: &Library) -> Result<Self, libloading::Error> {
                // SAFETY: each signature is the one in Mesa's headers.
                unsafe { Ok(Self { $($name: *library.get(stringify!($name).as_bytes())?,)* }) }
            }
        }
    };
}

functions! {
    OSMesaCreateContextExt(u32, i32, i32, i32, *const c_void) -> *mut c_void;
    OSMesaMakeCurrent(*mut c_void, *mut u32, u32, i32, i32) -> u8;
    OSMesaPixelStore(i32, i32);
    OSMesaDestroyContext(*mut c_void);
    glGetString(u32) -> *const c_char;
    glGetError() -> u32;
    glEnable(u32);
    glDisable(u32);
    glBlendFunc(u32, u32);
    glClear(u32);
    glFinish();
    glCreateProgram() -> u32;
    glCreateShader(u32) -> u32;
    glShaderSource(u32, i32, *const *const c_char, *const i32);
    glCompileShader(u32);
    glAttachShader(u32, u32);
    glLinkProgram(u32);
    glUseProgram(u32);
    glUniform4fv(i32, i32, *const [f32; 4]);
    glActiveTexture(u32);
    glBindTexture(u32, u32);
    glTexImage2D(u32, i32, i32, i32, i32, i32, u32, u32, *const [u8; 4]);
    glTexImage3D(u32, i32, i32, i32, i32, i32, i32, u32, u32, *const [u8; 4]);
    glTexParameteri(u32, u32, i32);
    glGenerateMipmap(u32);
    glBindBuffer(u32, u32);
    glBufferData(u32, isize, *const u8, u32);
    glEnableVertexAttribArray(u32);
    glVertexAttribPointer(u32, i32, u32, u8, i32, usize);
    glDrawElements(u32, i32, u32, usize);
    glDrawArrays(u32, i32, i32);
}

/// A current context, and the pixels that it draws into. Every method's safety rests on that, and
/// on the sizes that it checks.
pub struct Gl {
    gl: Functions,
    context: *mut c_void,
    pixels: Vec<u32>,
    _library: std::mem::ManuallyDrop<Library>,
}

impl Gl {
    pub fn open([width, height]: [usize; 2]) -> Result<Self, String> {
        let open = |name: &str| unsafe { Library::new(name) }.ok();
        let library =
            ["libOSMesa.so.8", "libOSMesa.so", "libOSMesa.dylib"].into_iter().find_map(open);
        let library = library.ok_or(
            "OSMesa is not installed. On Debian or Ubuntu: sudo apt-get install libosmesa6",
        )?;
        let gl = Functions::load(&library).map_err(|error| error.to_string())?;
        let mut pixels = vec![0; width * height];
        let (osmesa_bgra, y_up, depth_test) = (1, 0x11, 0x0B71);
        let (source_alpha, its_complement) = (0x0302, 0x0303);
        unsafe {
            let context = (gl.OSMesaCreateContextExt)(osmesa_bgra, 24, 0, 0, null());
            let (buffer, size) = (pixels.as_mut_ptr(), [width as i32, height as i32]);
            if (gl.OSMesaMakeCurrent)(context, buffer, UNSIGNED_BYTE, size[0], size[1]) == 0 {
                return Err("OSMesa gave no context".into());
            }
            (gl.OSMesaPixelStore)(y_up, 0);
            (gl.glEnable)(depth_test);
            (gl.glBlendFunc)(source_alpha, its_complement);
            // Its worker threads outlive a context, so the library stays loaded.
            Ok(Self { gl, context, pixels, _library: std::mem::ManuallyDrop::new(library) })
        }
    }

    /// The renderer's name and version.
    pub fn name(&self) -> String {
        let text = |name| unsafe { CStr::from_ptr((self.gl.glGetString)(name)).to_string_lossy() };
        format!("{}, {}", text(0x1F01), text(0x1F02))
    }

    pub fn program(&self, vertex: &str, fragment: &str) -> u32 {
        unsafe {
            let program = (self.gl.glCreateProgram)();
            for (kind, source) in [(0x8B31, vertex), (0x8B30, fragment)] {
                let (shader, source) =
                    ((self.gl.glCreateShader)(kind), CString::new(source).unwrap());
                (self.gl.glShaderSource)(shader, 1, &source.as_ptr(), null());
                (self.gl.glCompileShader)(shader);
                (self.gl.glAttachShader)(program, shader);
            }
            (self.gl.glLinkProgram)(program);
            program
        }
    }

    /// Selects a program, and sets the array of vectors that is its first uniform.
    pub fn use_program(&self, program: u32, uniforms: &[[f32; 4]]) {
        unsafe {
            (self.gl.glUseProgram)(program);
            (self.gl.glUniform4fv)(0, uniforms.len() as i32, uniforms.as_ptr());
        }
    }

    /// Gives a texture unit one clamped, mipmapped image.
    pub fn image(&self, unit: u32, side: usize, texels: &[[u8; 4]]) {
        assert_eq!(texels.len(), side * side);
        let (side, texels) = (side as i32, texels.as_ptr());
        unsafe {
            (self.gl.glActiveTexture)(0x84C0 + unit);
            self.name_texture(TEXTURE_2D, unit);
            (self.gl.glTexImage2D)(
                TEXTURE_2D,
                0,
                RGBA8,
                side,
                side,
                0,
                BGRA,
                UNSIGNED_BYTE,
                texels,
            );
        }
        self.filter(TEXTURE_2D, CLAMP_TO_EDGE);
    }

    /// Gives a texture unit a stack of repeating, mipmapped images.
    pub fn layers(&self, unit: u32, side: usize, texels: &[[u8; 4]]) {
        let (count, side, kind) =
            ((texels.len() / (side * side)) as i32, side as i32, TEXTURE_2D_ARRAY);
        unsafe {
            (self.gl.glActiveTexture)(0x84C0 + unit);
            self.name_texture(kind, unit);
            (self.gl.glTexImage3D)(
                kind,
                0,
                RGBA8,
                side,
                side,
                count,
                0,
                BGRA,
                UNSIGNED_BYTE,
                texels.as_ptr(),
            );
        }
        self.filter(kind, REPEAT);
    }

    fn name_texture(&self, kind: u32, unit: u32) {
        unsafe { (self.gl.glBindTexture)(kind, unit + 1) }
    }

    fn filter(&self, kind: u32, wrap: i32) {
        let (magnify, minify, wrap_s, wrap_t) = (0x2800, 0x2801, 0x2802, 0x2803);
        let parameters =
            [(magnify, LINEAR), (minify, LINEAR_MIPMAP_NEAREST), (wrap_s, wrap), (wrap_t, wrap)];
        unsafe {
            (self.gl.glGenerateMipmap)(kind);
            for (name, value) in parameters {
                (self.gl.glTexParameteri)(kind, name, value);
            }
        }
    }

    /// Fills the buffers. A vertex is three attributes of three numbers.
    pub fn upload(&self, vertices: &[[f32; 9]], triangles: &[[u32; 3]]) {
        let buffers: [(u32, &[u8]); 2] = [
            (ARRAY_BUFFER, bytemuck::cast_slice(vertices)),
            (ELEMENT_ARRAY_BUFFER, bytemuck::cast_slice(triangles)),
        ];
        unsafe {
            for (name, (kind, bytes)) in (1..).zip(buffers) {
                (self.gl.glBindBuffer)(kind, name);
                (self.gl.glBufferData)(kind, bytes.len() as isize, bytes.as_ptr(), STATIC_DRAW);
            }
            for attribute in 0..3 {
                (self.gl.glEnableVertexAttribArray)(attribute);
                (self.gl.glVertexAttribPointer)(
                    attribute,
                    3,
                    FLOAT,
                    0,
                    36,
                    12 * attribute as usize,
                );
            }
            (self.gl.glFinish)();
        }
    }

    pub fn switch(&self, capability: u32, on: bool) {
        unsafe { (if on { self.gl.glEnable } else { self.gl.glDisable })(capability) }
    }

    pub fn clear_depth(&self) {
        unsafe { (self.gl.glClear)(0x100) }
    }

    pub fn draw(&self, triangles: &std::ops::Range<usize>) {
        let count = 3 * triangles.len() as i32;
        unsafe { (self.gl.glDrawElements)(TRIANGLES, count, UNSIGNED_INT, 12 * triangles.start) }
    }

    /// One triangle, for a program that places it by its vertices' numbers.
    pub fn draw_backdrop(&self) {
        unsafe { (self.gl.glDrawArrays)(TRIANGLES, 0, 3) }
    }

    /// Waits for the picture.
    pub fn finish(&mut self) -> &[u32] {
        unsafe {
            (self.gl.glFinish)();
            assert_eq!((self.gl.glGetError)(), 0, "OpenGL refused a call");
        }
        &self.pixels
    }
}

impl Drop for Gl {
    fn drop(&mut self) {
        unsafe { (self.gl.OSMesaDestroyContext)(self.context) }
    }
}
