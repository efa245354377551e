/* Runs calls into GSL. A line has a task, a name, and numbers; the reply is a line of JSON.
 *
 *   gauss_rule TYPE   a b alpha beta mass nodes
 *   polynomials TYPE  alpha order t...
 *   cdf LAW           first second shift scale x...
 *   quantile LAW      first second shift scale p...
 *   sample LAW        first second shift scale size seed
 *
 * A law has the parameters `first` and perhaps `second`, and is that of (x - shift) / scale.
 */
#define _POSIX_C_SOURCE 200809L
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf.h>
#include <gsl/gsl_version.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *complaint;

/* GSL's own handler prints the reason and aborts, so what comes here is announced to a user. */
static void note(const char *reason, const char *file, int line, int number) {
    (void)file, (void)line, (void)number;
    if (!complaint) complaint = reason;
}

static int is(const char *word, const char *other) { return strcmp(word, other) == 0; }

#define TAILS(name, ...)                                                    \
    if (is(law, #name)) {                                                   \
        if (is(function, "P")) return gsl_cdf_##name##_P(x, __VA_ARGS__);   \
        if (is(function, "Q")) return gsl_cdf_##name##_Q(x, __VA_ARGS__);   \
        if (is(function, "ran")) return gsl_ran_##name(rng, __VA_ARGS__);   \
    }
#define CONTINUOUS(name, ...)                                                   \
    TAILS(name, __VA_ARGS__)                                                    \
    if (is(law, #name)) {                                                       \
        if (is(function, "Pinv")) return gsl_cdf_##name##_Pinv(x, __VA_ARGS__); \
        if (is(function, "Qinv")) return gsl_cdf_##name##_Qinv(x, __VA_ARGS__); \
    }

static double of_law(const char *law, const char *function, const double *parameters, double x, gsl_rng *rng) {
    double first = parameters[0], second = parameters[1];
    CONTINUOUS(gaussian, first)
    CONTINUOUS(flat, first, second)
    CONTINUOUS(exponential, first)
    CONTINUOUS(gamma, first, second)
    CONTINUOUS(beta, first, second)
    CONTINUOUS(lognormal, first, second)
    CONTINUOUS(weibull, first, second)
    CONTINUOUS(gumbel1, first, second)
    CONTINUOUS(rayleigh, first)
    TAILS(poisson, first)
    TAILS(binomial, first, second)
    fprintf(stderr, "there is no function %s of the law %s\n", function, law);
    exit(2);
}

static void print_list(const char *before, const double *values, int count) {
    printf("%s[", before);
    for (int i = 0; i < count; i++) printf("%s%.17g", i ? ", " : "", values[i]);
    printf("]");
}

static void gauss_rule(const char *name, const double *given) {
    const gsl_integration_fixed_type *type = gsl_integration_fixed_legendre;
    if (is(name, "hermite")) type = gsl_integration_fixed_hermite;
    if (is(name, "laguerre")) type = gsl_integration_fixed_laguerre;
    if (is(name, "jacobi")) type = gsl_integration_fixed_jacobi;
    int n = given[5];
    gsl_integration_fixed_workspace *rule =
        gsl_integration_fixed_alloc(type, n, given[0], given[1], given[2], given[3]);
    if (!rule) {
        printf("\"error\": \"gsl_integration_fixed_alloc gives no rule\"");
        return;
    }
    double *weights = gsl_integration_fixed_weights(rule);
    for (int i = 0; i < n; i++) weights[i] /= given[4];
    print_list("\"nodes\": ", gsl_integration_fixed_nodes(rule), n);
    print_list(", \"weights\": ", weights, n);
    gsl_integration_fixed_free(rule);
}

static void polynomials(const char *name, double alpha, int order, const double *points, int count) {
    double values[count];
    printf("\"scaling\": \"classical\", \"values\": [");
    for (int k = 0; k <= order; k++) {
        for (int i = 0; i < count; i++) {
            if (is(name, "hermite")) values[i] = gsl_sf_hermite_prob(k, points[i]);
            else if (is(name, "laguerre")) values[i] = gsl_sf_laguerre_n(k, alpha, points[i]);
            else values[i] = gsl_sf_legendre_Pl(k, points[i]);
        }
        print_list(k ? ", " : "", values, count);
    }
    printf("]");
}

static void cdf(const char *law, const double *given, int count) {
    double lower[count], upper[count];
    for (int i = 0; i < count; i++) {
        double t = (given[4 + i] - given[2]) / given[3];
        lower[i] = of_law(law, "P", given, t, NULL);
        upper[i] = of_law(law, "Q", given, t, NULL);
    }
    print_list("\"cdf\": ", lower, count);
    print_list(", \"sf\": ", upper, count);
}

static void quantile(const char *law, const double *given, int count) {
    double lower[count], upper[count];
    for (int i = 0; i < count; i++) {
        lower[i] = given[2] + given[3] * of_law(law, "Pinv", given, given[4 + i], NULL);
        upper[i] = given[2] + given[3] * of_law(law, "Qinv", given, given[4 + i], NULL);
    }
    print_list("\"ppf\": ", lower, count);
    print_list(", \"isf\": ", upper, count);
}

static void sample(const char *law, const double *given) {
    int size = given[4];
    double *values = malloc(size * sizeof *values);
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_default);
    gsl_rng_set(rng, given[5]);
    for (int i = 0; i < size; i++) values[i] = given[2] + given[3] * of_law(law, "ran", given, 0, rng);
    print_list("\"values\": ", values, size);
    gsl_rng_free(rng);
    free(values);
}

int main(void) {
    char *line = NULL;
    size_t room = 0;
    gsl_set_error_handler(note);
    while (getline(&line, &room, stdin) > 0) {
        double *numbers = malloc(room * sizeof *numbers);
        const char *task = strtok(line, " \n"), *name = strtok(NULL, " \n");
        int count = 0;
        for (char *word; (word = strtok(NULL, " \n"));) numbers[count++] = strtod(word, NULL);
        complaint = NULL;
        printf("{");
        if (is(task, "gauss_rule")) gauss_rule(name, numbers);
        else if (is(task, "polynomials")) polynomials(name, numbers[0], numbers[1], numbers + 2, count - 2);
        else if (is(task, "cdf")) cdf(name, numbers, count - 4);
        else if (is(task, "quantile")) quantile(name, numbers, count - 4);
        else if (is(task, "sample")) sample(name, numbers);
        else printf("\"gsl\": \"%s\"", gsl_version);
        if (complaint) printf(", \"warnings\": [\"GSL's error handler is called: %s\"]", complaint);
        printf("}\n");
        fflush(stdout);
        free(numbers);
    }
    free(line);
    return 0;
}
