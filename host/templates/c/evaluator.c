/* An evaluator for Kiban's search, which plays as `puct,evaluator=@NAME@`. It finds all moves and
 * all positions alike. Put your network in its place. kiban.h is the reference, and the manual's
 * page "Planes and move indexes" says what the numbers mean. */
#include <stdlib.h>
#include <string.h>

#include "kiban.h"

struct kiban_instance {
    float prior; /* Your weights go here. */
};

static kiban_status evaluate(kiban_instance *self, const kiban_task *task, const kiban_batch *batch,
                             float *priors, float *values) {
    (void)task;
    for (uint32_t position = 0; position < batch->count; position++) {
        for (uint32_t move = 0; move < batch->move_count; move++)
            priors[position * batch->move_count + move] = self->prior;
        values[position] = 0; /* For the side to move, from -1 for a loss to 1 for a win. */
    }
    return KIBAN_OK;
}

static kiban_instance *create(const kiban_algorithm *algorithm, const kiban_host *host,
                              const kiban_task *task, const char *game) {
    (void)algorithm, (void)host, (void)game;
    kiban_instance *self = calloc(1, sizeof *self);
    if (!self) task->log(task, KIBAN_LOG_ERROR, "out of memory");
    return self;
}

static void destroy(kiban_instance *self) { free(self); }

/* Load your network here. */
static kiban_status configure(kiban_instance *self, const kiban_task *task,
                              const char *const *values) {
    (void)task, (void)values;
    self->prior = 1;
    return KIBAN_OK;
}

static const void *extension(const kiban_algorithm *algorithm, const char *id) {
    static const kiban_evaluate table = {sizeof table, evaluate};
    (void)algorithm;
    return strcmp(id, KIBAN_EXT_EVALUATE) == 0 ? &table : NULL;
}

KIBAN_EXPORT const kiban_plugin *kiban_plugin_entry(uint32_t host_abi_version) {
    static const char *const games[] = {"shogi", "go", "renju", "gdl", NULL};
    static const kiban_algorithm algorithm = {
        .size = sizeof algorithm,
        .name = "@NAME@",
        .description = "Finds all moves and all positions alike",
        .games = games,
        .create = create,
        .destroy = destroy,
        .configure = configure,
        .extension = extension,
    };
    static const kiban_algorithm *const algorithms[] = {&algorithm, NULL};
    static const kiban_plugin plugin = {
        sizeof plugin, KIBAN_ABI_VERSION, "@NAME@", "0.1.0", algorithms, NULL,
    };
    (void)host_abi_version;
    return &plugin;
}
