//! Writes the shims. A shim has the signature of the import that it replaces, so the image's own
//! calls of that import need only a new function index.

use wasm_encoder::reencode::Reencode;
use wasm_encoder::{BlockType, Function, MemArg, ValType::I32};

use super::added::AddedFunction;
use super::rewriter::Rewriter;
use crate::error::ImageError;
use crate::gate::{Cell, Request, Shim};

/// The function that stands for an import which goes through the gate.
pub(super) fn write(
    rewriter: &mut Rewriter<'_>,
    import: u32,
    shim: &Shim,
) -> Result<Function, ImageError> {
    let ty = rewriter.survey.type_of(import);
    let parameters = (0..)
        .zip(ty.params())
        .map(|(index, &ty)| Ok((index, rewriter.val_type(ty)?)))
        .collect::<Result<Vec<_>, ImageError>>()?;
    let result = ty.results().first().map(|&ty| rewriter.val_type(ty)).transpose()?;
    let reallocator =
        rewriter.survey.reallocator().filter(|_| shim.allocates).map(|it| rewriter.function(it));
    let mut body = AddedFunction::new(rewriter, parameters.len());
    body.request(Request::Import(import), &parameters);
    write_code(&mut body, shim);
    if let Some(reallocator) = reallocator {
        // Above the code, the gate's value has the length of a list that waits to be fetched.
        let (value, spare) = (body.value, body.spare);
        body.sink()
            .local_get(value)
            .i64_const(32)
            .i64_shr_u()
            .i32_wrap_i64()
            .local_tee(spare)
            .i32_eqz()
            .br_if(0);
        body.sink()
            .i32_const(0)
            .i32_const(0)
            .i32_const(1)
            .local_get(spare)
            .call(reallocator)
            .local_set(spare);
        body.request(Request::Fetch, &[(spare, I32)]);
    }
    if let Some(result) = result {
        body.give(result);
    }
    Ok(body.finish())
}

/// The function that stands for an import whose call is a fault.
pub(super) fn write_fault(rewriter: &mut Rewriter<'_>, import: u32) -> Function {
    let parameters = rewriter.survey.type_of(import).params().len();
    let mut body = AddedFunction::new(rewriter, parameters);
    body.request(Request::Import(import), &[]);
    body.sink().unreachable();
    body.finish()
}

/// The return code is written only when the process goes on, so that it is the caller's own
/// even if processes share the variable.
fn write_code(body: &mut AddedFunction<'_, '_>, shim: &Shim) {
    let Some(cell) = shim.code else { return };
    let (value, code) = (body.value, body.spare);
    let at = |cell: Cell| MemArg { offset: cell.offset.into(), align: 0, memory_index: 0 };
    let mut sink = body.sink();
    sink.local_get(value).i32_wrap_i64().local_set(code);
    if let Some(case) = shim.is_error {
        sink.local_get(case.argument.into())
            .local_get(code)
            .i32_const(0)
            .i32_ne()
            .i32_store8(at(case));
        sink.local_get(code).if_(BlockType::Empty);
    }
    sink.local_get(cell.argument.into()).local_get(code);
    if cell.width == 1 {
        sink.i32_store8(at(cell))
    } else {
        sink.i32_store(at(cell))
    };
    if shim.is_error.is_some() {
        sink.end();
    }
}
