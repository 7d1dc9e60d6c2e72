// What the C library calls. No exception may leave these functions, since Rust has called them.

#include <string_view>

#include "session.hpp"
#include "text.hpp"

namespace arcnlp {

template <class Body> bool Session::guarded(UserDataPtr data, Body body) noexcept {
    Session &session = *static_cast<Session *>(data);
    try {
        return !session.exception_ && body(session);
    } catch (...) {
        session.exception_ = std::current_exception();
        ArcnlpInterrupt(session.handle());
        return false;
    }
}

/// An arc asks for derivatives at points that are only tried. So a failure must not end the run, as
/// false would, and NaN takes its place.
bool Session::differentiated(Function function, bool has_succeeded, Number *values, Index count) {
    ++evaluations_[function];
    if (!has_succeeded) {
        std::fill_n(values, count, no_number);
    }
    return true;
}

bool Session::objective(Index, Number *x, bool new_x, Number *f, UserDataPtr data) noexcept {
    return guarded(data, [&](Session &session) {
        ++session.evaluations_[Objective];
        return session.problem_->eval_f(session.sizes_.n, x, new_x, *f);
    });
}

bool Session::constraints(Index, Number *x, bool new_x, Index m, Number *g,
                          UserDataPtr data) noexcept {
    return guarded(data, [&](Session &session) {
        ++session.evaluations_[Constraints];
        return session.problem_->eval_g(session.sizes_.n, x, new_x, m, g);
    });
}

bool Session::gradient(Index n, Number *x, bool new_x, Number *values, UserDataPtr data) noexcept {
    return guarded(data, [&](Session &session) {
        // For the variable that pads an empty problem.
        values[n - 1] = 0;
        const bool has_succeeded =
            session.problem_->eval_grad_f(session.sizes_.n, x, new_x, values);
        return session.differentiated(Gradient, has_succeeded, values, n);
    });
}

bool Session::jacobian(Index, Number *x, bool new_x, Index m, Index count, Index *rows,
                       Index *columns, Number *values, UserDataPtr data) noexcept {
    return guarded(data, [&](Session &session) {
        const Sizes &sizes = session.sizes_;
        if (sizes.jacobian == 0) {
            if (values) {
                values[0] = 0;
            } else {
                rows[0] = columns[0] = sizes.first_index;
            }
            return true;
        }
        const bool has_succeeded =
            session.problem_->eval_jac_g(sizes.n, x, new_x, m, count, rows, columns, values);
        return values ? session.differentiated(Jacobian, has_succeeded, values, count)
                      : has_succeeded;
    });
}

bool Session::hessian(Index, Number *x, bool new_x, Number weight, Index m, Number *lambda,
                      bool new_lambda, Index count, Index *rows, Index *columns, Number *values,
                      UserDataPtr data) noexcept {
    return guarded(data, [&](Session &session) {
        const bool has_succeeded =
            session.problem_->eval_h(session.sizes_.n, x, new_x, weight, m, lambda, new_lambda,
                                     count, rows, columns, values);
        return values ? session.differentiated(Hessian, has_succeeded, values, count)
                      : has_succeeded;
    });
}

bool Session::intermediate(Index mode, Index number, Number f, Number primal, Number dual,
                           Number mu, Number norm, Number shift, Number dual_step,
                           Number primal_step, Index trials, UserDataPtr data) noexcept {
    return guarded(data, [&](Session &session) {
        session.iter_count_ = number;
        session.curr_mu_ = mu;
        session.info_regu_x_ = shift;
        session.info_alpha_dual_ = dual_step;
        session.info_alpha_primal_ = primal_step;
        session.info_ls_count_ = trials;
        return session.problem_->intermediate_callback(
            static_cast<Ipopt::AlgorithmMode>(mode), number, f, primal, dual, mu, norm, shift,
            dual_step, primal_step, trials, &session, GetRawPtr(session.quantities_));
    });
}

void Session::print(int level, const char *text, size_t length, UserDataPtr data) noexcept {
    guarded(data, [&](Session &session) {
        // Line by line, since a journal may have a buffer of fixed size.
        for (std::string_view rest(text, length); !rest.empty();) {
            const std::string line(rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1));
            session.journalist_->Printf(static_cast<Ipopt::EJournalLevel>(level), Ipopt::J_MAIN,
                                        "%s", line.c_str());
            rest.remove_prefix(line.size());
        }
        session.journalist_->FlushBuffer();
        return true;
    });
}

}
