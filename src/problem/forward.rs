//! The methods that a view of a problem leaves as they are.

/// Writes the named methods of [`Problem`](super::Problem) as calls to a field's:
/// `forward!(inner: variable_count, start)`, or `forward!(inner: all)`.
///
/// Put `#[deny(clippy::missing_trait_methods)]` on the `impl`, so that a method which the view
/// neither forwards nor writes is an error, and does not fall back on the trait's default.
macro_rules! forward {
    ($($field:ident).+: all) => {
        $crate::problem::forward!($($field).+: all_but_expressions);
        $crate::problem::forward!($($field).+: expressions);
    };
    ($($field:ident).+: all_but_expressions) => {
        $crate::problem::forward! { $($field).+:
            variable_count, constraint_count, variable_bounds, constraint_bounds, start,
            jacobian_pattern, hessian_pattern, objective, gradient, constraints, jacobian, hessian,
            has_hessian, has_hessian_pattern, has_gradient, has_jacobian, derivative_errors,
            is_maximization, constraint_is_linear, objective_is_quadratic, objective_scaling,
            variable_scaling, constraint_scaling, variable_name, constraint_name,
            evaluation_failure, differencing, sample, hear_gradient, value_errors,
            refine_derivatives, has_costly_hessian,
        }
    };
    ($($field:ident).+: $($method:ident),+ $(,)?) => {
        $crate::problem::forward!(@each [$($field).+] $($method)+);
    };
    (@each $field:tt $($method:ident)+) => {
        $($crate::problem::forward!(@signature $field $method);)+
    };
    (@read [$($field:tt)+] $method:ident($($name:ident: $kind:ty),*) $(-> $result:ty)?) => {
        fn $method(&self, $($name: $kind),*) $(-> $result)? {
            self.$($field)+.$method($($name),*)
        }
    };
    (@evaluate [$($field:tt)+] $method:ident($($name:ident: $kind:ty),*) $(-> $result:ty)?) => {
        fn $method(&mut self, $($name: $kind),*) $(-> $result)? {
            self.$($field)+.$method($($name),*)
        }
    };
    (@signature $f:tt variable_count) => {
        $crate::problem::forward!(@read $f variable_count() -> usize);
    };
    (@signature $f:tt constraint_count) => {
        $crate::problem::forward!(@read $f constraint_count() -> usize);
    };
    (@signature $f:tt variable_bounds) => {
        $crate::problem::forward!(@read $f variable_bounds(lower: &mut [f64], upper: &mut [f64]));
    };
    (@signature $f:tt constraint_bounds) => {
        $crate::problem::forward!(@read $f constraint_bounds(lower: &mut [f64], upper: &mut [f64]));
    };
    (@signature $f:tt start) => {
        $crate::problem::forward!(@read $f start(x: &mut [f64]));
    };
    (@signature $f:tt jacobian_pattern) => {
        $crate::problem::forward!(@read $f jacobian_pattern() -> Vec<(usize, usize)>);
    };
    (@signature $f:tt hessian_pattern) => {
        $crate::problem::forward!(@read $f hessian_pattern() -> Vec<(usize, usize)>);
    };
    (@signature $f:tt objective) => {
        $crate::problem::forward!(@evaluate $f objective(x: &[f64]) -> f64);
    };
    (@signature $f:tt gradient) => {
        $crate::problem::forward!(@evaluate $f gradient(x: &[f64], gradient: &mut [f64]));
    };
    (@signature $f:tt constraints) => {
        $crate::problem::forward!(@evaluate $f constraints(x: &[f64], values: &mut [f64]));
    };
    (@signature $f:tt jacobian) => {
        $crate::problem::forward!(@evaluate $f jacobian(x: &[f64], values: &mut [f64]));
    };
    (@signature $f:tt hessian) => {
        $crate::problem::forward!(@evaluate $f
            hessian(x: &[f64], weight: f64, y: &[f64], values: &mut [f64]));
    };
    (@signature $f:tt has_hessian) => {
        $crate::problem::forward!(@read $f has_hessian() -> bool);
    };
    (@signature $f:tt has_hessian_pattern) => {
        $crate::problem::forward!(@read $f has_hessian_pattern() -> bool);
    };
    (@signature $f:tt has_gradient) => {
        $crate::problem::forward!(@read $f has_gradient() -> bool);
    };
    (@signature $f:tt has_jacobian) => {
        $crate::problem::forward!(@read $f has_jacobian() -> bool);
    };
    (@signature $f:tt derivative_errors) => {
        $crate::problem::forward!(@read $f
            derivative_errors(gradient: &mut [f64], jacobian: &mut [f64]) -> bool);
    };
    (@signature $f:tt differencing) => {
        $crate::problem::forward!(@read $f differencing() -> $crate::Differencing);
    };
    (@signature $f:tt sample) => {
        $crate::problem::forward!(@evaluate $f
            sample(points: &[f64], objectives: &mut [f64], constraints: &mut [f64]));
    };
    (@signature $f:tt hear_gradient) => {
        $crate::problem::forward!(@evaluate $f hear_gradient(x: &[f64], gradient: &[f64]));
    };
    (@signature $f:tt value_errors) => {
        $crate::problem::forward!(@read $f
            value_errors(objective: &mut f64, constraints: &mut [f64]) -> bool);
    };
    (@signature $f:tt refine_derivatives) => {
        $crate::problem::forward!(@evaluate $f refine_derivatives() -> bool);
    };
    (@signature $f:tt has_costly_hessian) => {
        $crate::problem::forward!(@read $f has_costly_hessian() -> bool);
    };
    (@signature $f:tt is_maximization) => {
        $crate::problem::forward!(@read $f is_maximization() -> bool);
    };
    (@signature $f:tt constraint_is_linear) => {
        $crate::problem::forward!(@read $f constraint_is_linear(index: usize) -> bool);
    };
    (@signature $f:tt objective_is_quadratic) => {
        $crate::problem::forward!(@read $f objective_is_quadratic() -> bool);
    };
    (@signature $f:tt objective_scaling) => {
        $crate::problem::forward!(@read $f objective_scaling() -> Option<f64>);
    };
    (@signature $f:tt variable_scaling) => {
        $crate::problem::forward!(@read $f variable_scaling(index: usize) -> Option<f64>);
    };
    (@signature $f:tt constraint_scaling) => {
        $crate::problem::forward!(@read $f constraint_scaling(index: usize) -> Option<f64>);
    };
    (@signature $f:tt variable_name) => {
        $crate::problem::forward!(@read $f variable_name(index: usize) -> Option<String>);
    };
    (@signature $f:tt constraint_name) => {
        $crate::problem::forward!(@read $f constraint_name(index: usize) -> Option<String>);
    };
    (@signature $f:tt expressions) => {
        $crate::problem::forward!(@read $f
            expressions() -> Option<&dyn $crate::problem::Expressions>);
    };
    (@signature $f:tt evaluation_failure) => {
        $crate::problem::forward!(@read $f evaluation_failure() -> Option<String>);
    };
}

pub(crate) use forward;
