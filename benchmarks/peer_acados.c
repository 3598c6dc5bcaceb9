/* One MPC step of acados, in C because its Python calls would cost about as much as the solve.
 * peer_acados.py defines NX, NU, WEEKS and REPEATED_WEEK before this file. */
#include <string.h>

#include "acados_c/ocp_nlp_interface.h"

void next_state(double *state, const double *controls);

/* Solves from `guess`, writes `plan`, and leaves next week's guess. */
void step(ocp_nlp_solver *solver, ocp_nlp_in *in, ocp_nlp_out *out, double *now,
          double guess[][NU], double plan[][NU]) {
    ocp_nlp_config *config = solver->config;
    ocp_nlp_dims *dims = solver->dims;
    double state[NX];
    memcpy(state, now, sizeof state);
    ocp_nlp_constraints_model_set(config, dims, in, 0, "lbx", now);
    ocp_nlp_constraints_model_set(config, dims, in, 0, "ubx", now);
    for (int k = 0; k < WEEKS; k++) {
        ocp_nlp_out_set(config, dims, out, k, "x", state);
        ocp_nlp_out_set(config, dims, out, k, "u", guess[k]);
        next_state(state, guess[k]);
    }
    ocp_nlp_out_set(config, dims, out, WEEKS, "x", state);
    ocp_nlp_solve(solver, in, out);
    for (int k = 0; k < WEEKS; k++) ocp_nlp_out_get(config, dims, out, k, "u", plan[k]);
    for (int k = 0; k < WEEKS; k++) memcpy(guess[k], plan[k + (k < REPEATED_WEEK)], sizeof *plan);
}
