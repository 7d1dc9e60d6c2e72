// Made by bindgen: cargo test -p cutest-sys --features regenerate

pub struct Routines {
    __library: ::libloading::Library,
    pub fortran_open_: Result<
        unsafe extern "C" fn(
            unit: *const ::std::os::raw::c_int,
            path: *const ::std::os::raw::c_char,
            status: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub fortran_close_: Result<
        unsafe extern "C" fn(
            unit: *const ::std::os::raw::c_int,
            status: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_load_routines_: Result<
        unsafe extern "C" fn(path: *const ::std::os::raw::c_char),
        ::libloading::Error,
    >,
    pub cutest_unload_routines_: Result<unsafe extern "C" fn(), ::libloading::Error>,
    pub cutest_cdimen_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            unit: *const ::std::os::raw::c_int,
            n: *mut ::std::os::raw::c_int,
            m: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_cint_csetup_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            unit: *const ::std::os::raw::c_int,
            message_unit: *const ::std::os::raw::c_int,
            scratch_unit: *const ::std::os::raw::c_int,
            n: *mut ::std::os::raw::c_int,
            m: *mut ::std::os::raw::c_int,
            x: *mut f64,
            x_lower: *mut f64,
            x_upper: *mut f64,
            y: *mut f64,
            c_lower: *mut f64,
            c_upper: *mut f64,
            is_equality: *mut ::std::os::raw::c_uchar,
            is_linear: *mut ::std::os::raw::c_uchar,
            equality_order: *const ::std::os::raw::c_int,
            linear_order: *const ::std::os::raw::c_int,
            variable_order: *const ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_cdimsj_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            count: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_cdimsh_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            count: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_cnames_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            m: *const ::std::os::raw::c_int,
            problem: *mut ::std::os::raw::c_char,
            variables: *mut ::std::os::raw::c_char,
            constraints: *mut ::std::os::raw::c_char,
            problem_length: usize,
            variable_length: usize,
            constraint_length: usize,
        ),
        ::libloading::Error,
    >,
    pub cutest_cfn_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            m: *const ::std::os::raw::c_int,
            x: *const f64,
            f: *mut f64,
            c: *mut f64,
        ),
        ::libloading::Error,
    >,
    pub cutest_cint_cofg_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            x: *const f64,
            f: *mut f64,
            gradient: *mut f64,
            wants_gradient: *const ::std::os::raw::c_uchar,
        ),
        ::libloading::Error,
    >,
    pub cutest_csjp_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            count: *mut ::std::os::raw::c_int,
            capacity: *const ::std::os::raw::c_int,
            variables: *mut ::std::os::raw::c_int,
            constraints: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_cint_ccfsg_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            m: *const ::std::os::raw::c_int,
            x: *const f64,
            c: *mut f64,
            count: *mut ::std::os::raw::c_int,
            capacity: *const ::std::os::raw::c_int,
            values: *mut f64,
            variables: *mut ::std::os::raw::c_int,
            constraints: *mut ::std::os::raw::c_int,
            wants_jacobian: *const ::std::os::raw::c_uchar,
        ),
        ::libloading::Error,
    >,
    pub cutest_cshp_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            count: *mut ::std::os::raw::c_int,
            capacity: *const ::std::os::raw::c_int,
            rows: *mut ::std::os::raw::c_int,
            columns: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_csh_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            m: *const ::std::os::raw::c_int,
            x: *const f64,
            y: *const f64,
            count: *mut ::std::os::raw::c_int,
            capacity: *const ::std::os::raw::c_int,
            values: *mut f64,
            rows: *mut ::std::os::raw::c_int,
            columns: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_cshj_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            m: *const ::std::os::raw::c_int,
            x: *const f64,
            objective_weight: *const f64,
            y: *const f64,
            count: *mut ::std::os::raw::c_int,
            capacity: *const ::std::os::raw::c_int,
            values: *mut f64,
            rows: *mut ::std::os::raw::c_int,
            columns: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_cint_chprod_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            m: *const ::std::os::raw::c_int,
            has_hessian: *const ::std::os::raw::c_uchar,
            x: *const f64,
            y: *const f64,
            vector: *const f64,
            product: *mut f64,
        ),
        ::libloading::Error,
    >,
    pub cutest_creport_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            calls: *mut f64,
            times: *mut f64,
        ),
        ::libloading::Error,
    >,
    pub cutest_cterminate_: Result<
        unsafe extern "C" fn(status: *mut ::std::os::raw::c_int),
        ::libloading::Error,
    >,
    pub cutest_usetup_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            unit: *const ::std::os::raw::c_int,
            message_unit: *const ::std::os::raw::c_int,
            scratch_unit: *const ::std::os::raw::c_int,
            n: *mut ::std::os::raw::c_int,
            x: *mut f64,
            x_lower: *mut f64,
            x_upper: *mut f64,
        ),
        ::libloading::Error,
    >,
    pub cutest_udimsh_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            count: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_unames_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            problem: *mut ::std::os::raw::c_char,
            variables: *mut ::std::os::raw::c_char,
            problem_length: usize,
            variable_length: usize,
        ),
        ::libloading::Error,
    >,
    pub cutest_ufn_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            x: *const f64,
            f: *mut f64,
        ),
        ::libloading::Error,
    >,
    pub cutest_ugr_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            x: *const f64,
            gradient: *mut f64,
        ),
        ::libloading::Error,
    >,
    pub cutest_ushp_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            count: *mut ::std::os::raw::c_int,
            capacity: *const ::std::os::raw::c_int,
            rows: *mut ::std::os::raw::c_int,
            columns: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_ush_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            x: *const f64,
            count: *mut ::std::os::raw::c_int,
            capacity: *const ::std::os::raw::c_int,
            values: *mut f64,
            rows: *mut ::std::os::raw::c_int,
            columns: *mut ::std::os::raw::c_int,
        ),
        ::libloading::Error,
    >,
    pub cutest_cint_uhprod_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            n: *const ::std::os::raw::c_int,
            has_hessian: *const ::std::os::raw::c_uchar,
            x: *const f64,
            vector: *const f64,
            product: *mut f64,
        ),
        ::libloading::Error,
    >,
    pub cutest_ureport_: Result<
        unsafe extern "C" fn(
            status: *mut ::std::os::raw::c_int,
            calls: *mut f64,
            times: *mut f64,
        ),
        ::libloading::Error,
    >,
    pub cutest_uterminate_: Result<
        unsafe extern "C" fn(status: *mut ::std::os::raw::c_int),
        ::libloading::Error,
    >,
}
impl Routines {
    pub unsafe fn new<P>(path: P) -> Result<Self, ::libloading::Error>
    where
        P: AsRef<::std::ffi::OsStr>,
    {
        let path = path.as_ref();
        let library = unsafe { ::libloading::Library::new(path) }?;
        unsafe { Self::from_library(library) }
    }
    pub unsafe fn from_library<L>(library: L) -> Result<Self, ::libloading::Error>
    where
        L: Into<::libloading::Library>,
    {
        let __library = library.into();
        let fortran_open_ = unsafe { __library.get(b"fortran_open_\0") }.map(|sym| *sym);
        let fortran_close_ = unsafe { __library.get(b"fortran_close_\0") }
            .map(|sym| *sym);
        let cutest_load_routines_ = unsafe { __library.get(b"cutest_load_routines_\0") }
            .map(|sym| *sym);
        let cutest_unload_routines_ = unsafe {
            __library.get(b"cutest_unload_routines_\0")
        }
            .map(|sym| *sym);
        let cutest_cdimen_ = unsafe { __library.get(b"cutest_cdimen_\0") }
            .map(|sym| *sym);
        let cutest_cint_csetup_ = unsafe { __library.get(b"cutest_cint_csetup_\0") }
            .map(|sym| *sym);
        let cutest_cdimsj_ = unsafe { __library.get(b"cutest_cdimsj_\0") }
            .map(|sym| *sym);
        let cutest_cdimsh_ = unsafe { __library.get(b"cutest_cdimsh_\0") }
            .map(|sym| *sym);
        let cutest_cnames_ = unsafe { __library.get(b"cutest_cnames_\0") }
            .map(|sym| *sym);
        let cutest_cfn_ = unsafe { __library.get(b"cutest_cfn_\0") }.map(|sym| *sym);
        let cutest_cint_cofg_ = unsafe { __library.get(b"cutest_cint_cofg_\0") }
            .map(|sym| *sym);
        let cutest_csjp_ = unsafe { __library.get(b"cutest_csjp_\0") }.map(|sym| *sym);
        let cutest_cint_ccfsg_ = unsafe { __library.get(b"cutest_cint_ccfsg_\0") }
            .map(|sym| *sym);
        let cutest_cshp_ = unsafe { __library.get(b"cutest_cshp_\0") }.map(|sym| *sym);
        let cutest_csh_ = unsafe { __library.get(b"cutest_csh_\0") }.map(|sym| *sym);
        let cutest_cshj_ = unsafe { __library.get(b"cutest_cshj_\0") }.map(|sym| *sym);
        let cutest_cint_chprod_ = unsafe { __library.get(b"cutest_cint_chprod_\0") }
            .map(|sym| *sym);
        let cutest_creport_ = unsafe { __library.get(b"cutest_creport_\0") }
            .map(|sym| *sym);
        let cutest_cterminate_ = unsafe { __library.get(b"cutest_cterminate_\0") }
            .map(|sym| *sym);
        let cutest_usetup_ = unsafe { __library.get(b"cutest_usetup_\0") }
            .map(|sym| *sym);
        let cutest_udimsh_ = unsafe { __library.get(b"cutest_udimsh_\0") }
            .map(|sym| *sym);
        let cutest_unames_ = unsafe { __library.get(b"cutest_unames_\0") }
            .map(|sym| *sym);
        let cutest_ufn_ = unsafe { __library.get(b"cutest_ufn_\0") }.map(|sym| *sym);
        let cutest_ugr_ = unsafe { __library.get(b"cutest_ugr_\0") }.map(|sym| *sym);
        let cutest_ushp_ = unsafe { __library.get(b"cutest_ushp_\0") }.map(|sym| *sym);
        let cutest_ush_ = unsafe { __library.get(b"cutest_ush_\0") }.map(|sym| *sym);
        let cutest_cint_uhprod_ = unsafe { __library.get(b"cutest_cint_uhprod_\0") }
            .map(|sym| *sym);
        let cutest_ureport_ = unsafe { __library.get(b"cutest_ureport_\0") }
            .map(|sym| *sym);
        let cutest_uterminate_ = unsafe { __library.get(b"cutest_uterminate_\0") }
            .map(|sym| *sym);
        Ok(Routines {
            __library,
            fortran_open_,
            fortran_close_,
            cutest_load_routines_,
            cutest_unload_routines_,
            cutest_cdimen_,
            cutest_cint_csetup_,
            cutest_cdimsj_,
            cutest_cdimsh_,
            cutest_cnames_,
            cutest_cfn_,
            cutest_cint_cofg_,
            cutest_csjp_,
            cutest_cint_ccfsg_,
            cutest_cshp_,
            cutest_csh_,
            cutest_cshj_,
            cutest_cint_chprod_,
            cutest_creport_,
            cutest_cterminate_,
            cutest_usetup_,
            cutest_udimsh_,
            cutest_unames_,
            cutest_ufn_,
            cutest_ugr_,
            cutest_ushp_,
            cutest_ush_,
            cutest_cint_uhprod_,
            cutest_ureport_,
            cutest_uterminate_,
        })
    }
    pub unsafe fn fortran_open_(
        &self,
        unit: *const ::std::os::raw::c_int,
        path: *const ::std::os::raw::c_char,
        status: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .fortran_open_
                .as_ref()
                .expect("Expected function, got error."))(unit, path, status)
        }
    }
    pub unsafe fn fortran_close_(
        &self,
        unit: *const ::std::os::raw::c_int,
        status: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .fortran_close_
                .as_ref()
                .expect("Expected function, got error."))(unit, status)
        }
    }
    pub unsafe fn cutest_load_routines_(&self, path: *const ::std::os::raw::c_char) {
        unsafe {
            (self
                .cutest_load_routines_
                .as_ref()
                .expect("Expected function, got error."))(path)
        }
    }
    pub unsafe fn cutest_unload_routines_(&self) {
        unsafe {
            (self
                .cutest_unload_routines_
                .as_ref()
                .expect("Expected function, got error."))()
        }
    }
    pub unsafe fn cutest_cdimen_(
        &self,
        status: *mut ::std::os::raw::c_int,
        unit: *const ::std::os::raw::c_int,
        n: *mut ::std::os::raw::c_int,
        m: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .cutest_cdimen_
                .as_ref()
                .expect("Expected function, got error."))(status, unit, n, m)
        }
    }
    pub unsafe fn cutest_cint_csetup_(
        &self,
        status: *mut ::std::os::raw::c_int,
        unit: *const ::std::os::raw::c_int,
        message_unit: *const ::std::os::raw::c_int,
        scratch_unit: *const ::std::os::raw::c_int,
        n: *mut ::std::os::raw::c_int,
        m: *mut ::std::os::raw::c_int,
        x: *mut f64,
        x_lower: *mut f64,
        x_upper: *mut f64,
        y: *mut f64,
        c_lower: *mut f64,
        c_upper: *mut f64,
        is_equality: *mut ::std::os::raw::c_uchar,
        is_linear: *mut ::std::os::raw::c_uchar,
        equality_order: *const ::std::os::raw::c_int,
        linear_order: *const ::std::os::raw::c_int,
        variable_order: *const ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .cutest_cint_csetup_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(
                status,
                unit,
                message_unit,
                scratch_unit,
                n,
                m,
                x,
                x_lower,
                x_upper,
                y,
                c_lower,
                c_upper,
                is_equality,
                is_linear,
                equality_order,
                linear_order,
                variable_order,
            )
        }
    }
    pub unsafe fn cutest_cdimsj_(
        &self,
        status: *mut ::std::os::raw::c_int,
        count: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .cutest_cdimsj_
                .as_ref()
                .expect("Expected function, got error."))(status, count)
        }
    }
    pub unsafe fn cutest_cdimsh_(
        &self,
        status: *mut ::std::os::raw::c_int,
        count: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .cutest_cdimsh_
                .as_ref()
                .expect("Expected function, got error."))(status, count)
        }
    }
    pub unsafe fn cutest_cnames_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        m: *const ::std::os::raw::c_int,
        problem: *mut ::std::os::raw::c_char,
        variables: *mut ::std::os::raw::c_char,
        constraints: *mut ::std::os::raw::c_char,
        problem_length: usize,
        variable_length: usize,
        constraint_length: usize,
    ) {
        unsafe {
            (self
                .cutest_cnames_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(
                status,
                n,
                m,
                problem,
                variables,
                constraints,
                problem_length,
                variable_length,
                constraint_length,
            )
        }
    }
    pub unsafe fn cutest_cfn_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        m: *const ::std::os::raw::c_int,
        x: *const f64,
        f: *mut f64,
        c: *mut f64,
    ) {
        unsafe {
            (self
                .cutest_cfn_
                .as_ref()
                .expect("Expected function, got error."))(status, n, m, x, f, c)
        }
    }
    pub unsafe fn cutest_cint_cofg_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        x: *const f64,
        f: *mut f64,
        gradient: *mut f64,
        wants_gradient: *const ::std::os::raw::c_uchar,
    ) {
        unsafe {
            (self
                .cutest_cint_cofg_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(status, n, x, f, gradient, wants_gradient)
        }
    }
    pub unsafe fn cutest_csjp_(
        &self,
        status: *mut ::std::os::raw::c_int,
        count: *mut ::std::os::raw::c_int,
        capacity: *const ::std::os::raw::c_int,
        variables: *mut ::std::os::raw::c_int,
        constraints: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .cutest_csjp_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(status, count, capacity, variables, constraints)
        }
    }
    pub unsafe fn cutest_cint_ccfsg_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        m: *const ::std::os::raw::c_int,
        x: *const f64,
        c: *mut f64,
        count: *mut ::std::os::raw::c_int,
        capacity: *const ::std::os::raw::c_int,
        values: *mut f64,
        variables: *mut ::std::os::raw::c_int,
        constraints: *mut ::std::os::raw::c_int,
        wants_jacobian: *const ::std::os::raw::c_uchar,
    ) {
        unsafe {
            (self
                .cutest_cint_ccfsg_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(
                status,
                n,
                m,
                x,
                c,
                count,
                capacity,
                values,
                variables,
                constraints,
                wants_jacobian,
            )
        }
    }
    pub unsafe fn cutest_cshp_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        count: *mut ::std::os::raw::c_int,
        capacity: *const ::std::os::raw::c_int,
        rows: *mut ::std::os::raw::c_int,
        columns: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .cutest_cshp_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(status, n, count, capacity, rows, columns)
        }
    }
    pub unsafe fn cutest_csh_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        m: *const ::std::os::raw::c_int,
        x: *const f64,
        y: *const f64,
        count: *mut ::std::os::raw::c_int,
        capacity: *const ::std::os::raw::c_int,
        values: *mut f64,
        rows: *mut ::std::os::raw::c_int,
        columns: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .cutest_csh_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(status, n, m, x, y, count, capacity, values, rows, columns)
        }
    }
    pub unsafe fn cutest_cshj_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        m: *const ::std::os::raw::c_int,
        x: *const f64,
        objective_weight: *const f64,
        y: *const f64,
        count: *mut ::std::os::raw::c_int,
        capacity: *const ::std::os::raw::c_int,
        values: *mut f64,
        rows: *mut ::std::os::raw::c_int,
        columns: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .cutest_cshj_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(
                status,
                n,
                m,
                x,
                objective_weight,
                y,
                count,
                capacity,
                values,
                rows,
                columns,
            )
        }
    }
    pub unsafe fn cutest_cint_chprod_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        m: *const ::std::os::raw::c_int,
        has_hessian: *const ::std::os::raw::c_uchar,
        x: *const f64,
        y: *const f64,
        vector: *const f64,
        product: *mut f64,
    ) {
        unsafe {
            (self
                .cutest_cint_chprod_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(status, n, m, has_hessian, x, y, vector, product)
        }
    }
    pub unsafe fn cutest_creport_(
        &self,
        status: *mut ::std::os::raw::c_int,
        calls: *mut f64,
        times: *mut f64,
    ) {
        unsafe {
            (self
                .cutest_creport_
                .as_ref()
                .expect("Expected function, got error."))(status, calls, times)
        }
    }
    pub unsafe fn cutest_cterminate_(&self, status: *mut ::std::os::raw::c_int) {
        unsafe {
            (self
                .cutest_cterminate_
                .as_ref()
                .expect("Expected function, got error."))(status)
        }
    }
    pub unsafe fn cutest_usetup_(
        &self,
        status: *mut ::std::os::raw::c_int,
        unit: *const ::std::os::raw::c_int,
        message_unit: *const ::std::os::raw::c_int,
        scratch_unit: *const ::std::os::raw::c_int,
        n: *mut ::std::os::raw::c_int,
        x: *mut f64,
        x_lower: *mut f64,
        x_upper: *mut f64,
    ) {
        unsafe {
            (self
                .cutest_usetup_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(status, unit, message_unit, scratch_unit, n, x, x_lower, x_upper)
        }
    }
    pub unsafe fn cutest_udimsh_(
        &self,
        status: *mut ::std::os::raw::c_int,
        count: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .cutest_udimsh_
                .as_ref()
                .expect("Expected function, got error."))(status, count)
        }
    }
    pub unsafe fn cutest_unames_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        problem: *mut ::std::os::raw::c_char,
        variables: *mut ::std::os::raw::c_char,
        problem_length: usize,
        variable_length: usize,
    ) {
        unsafe {
            (self
                .cutest_unames_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(status, n, problem, variables, problem_length, variable_length)
        }
    }
    pub unsafe fn cutest_ufn_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        x: *const f64,
        f: *mut f64,
    ) {
        unsafe {
            (self
                .cutest_ufn_
                .as_ref()
                .expect("Expected function, got error."))(status, n, x, f)
        }
    }
    pub unsafe fn cutest_ugr_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        x: *const f64,
        gradient: *mut f64,
    ) {
        unsafe {
            (self
                .cutest_ugr_
                .as_ref()
                .expect("Expected function, got error."))(status, n, x, gradient)
        }
    }
    pub unsafe fn cutest_ushp_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        count: *mut ::std::os::raw::c_int,
        capacity: *const ::std::os::raw::c_int,
        rows: *mut ::std::os::raw::c_int,
        columns: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .cutest_ushp_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(status, n, count, capacity, rows, columns)
        }
    }
    pub unsafe fn cutest_ush_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        x: *const f64,
        count: *mut ::std::os::raw::c_int,
        capacity: *const ::std::os::raw::c_int,
        values: *mut f64,
        rows: *mut ::std::os::raw::c_int,
        columns: *mut ::std::os::raw::c_int,
    ) {
        unsafe {
            (self
                .cutest_ush_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(status, n, x, count, capacity, values, rows, columns)
        }
    }
    pub unsafe fn cutest_cint_uhprod_(
        &self,
        status: *mut ::std::os::raw::c_int,
        n: *const ::std::os::raw::c_int,
        has_hessian: *const ::std::os::raw::c_uchar,
        x: *const f64,
        vector: *const f64,
        product: *mut f64,
    ) {
        unsafe {
            (self
                .cutest_cint_uhprod_
                .as_ref()
                .expect(
                    "Expected function, got error.",
                ))(status, n, has_hessian, x, vector, product)
        }
    }
    pub unsafe fn cutest_ureport_(
        &self,
        status: *mut ::std::os::raw::c_int,
        calls: *mut f64,
        times: *mut f64,
    ) {
        unsafe {
            (self
                .cutest_ureport_
                .as_ref()
                .expect("Expected function, got error."))(status, calls, times)
        }
    }
    pub unsafe fn cutest_uterminate_(&self, status: *mut ::std::os::raw::c_int) {
        unsafe {
            (self
                .cutest_uterminate_
                .as_ref()
                .expect("Expected function, got error."))(status)
        }
    }
}
