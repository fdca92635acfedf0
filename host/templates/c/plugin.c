/* A Kiban plugin that plays every game by flat Monte Carlo: it tries each move in many random
 * games, and takes the one that did best. The host supplies the rules. kiban.h is the reference. */
#include <stdlib.h>
#include <string.h>

#include "kiban.h"

/* A random game that is not over after this many moves counts as a draw. */
#define HORIZON 200

struct kiban_instance {
    const kiban_rules *rules;
    uint64_t playouts;
    uint64_t random;
};

static const kiban_option options[] = {
    {"playouts", "Random games a move; 0 follows the clock", "0", NULL, 0, 1e9, KIBAN_OPTION_INT},
    {"seed", "Random seed", "1", NULL, 0, 2147483647, KIBAN_OPTION_INT},
};

static uint32_t random_below(kiban_instance *self, uint32_t bound) {
    self->random = self->random * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((self->random >> 32) * bound >> 32);
}

/* What `role` gets from one random game that begins with `move`. The board is left as it was. */
static double playout(kiban_instance *self, const kiban_task *task, kiban_board *board,
                      uint32_t role, const char *move) {
    const kiban_rules *rules = self->rules;
    double reward = 0.5;
    int made = 0;
    while (rules->make(board, move)) {
        uint32_t count;
        const char *const *moves = rules->moves(board, &count);
        if (++made == HORIZON || count == 0 || task->should_stop(task)) break;
        move = moves[random_below(self, count)];
    }
    rules->result(board, role, &reward);
    while (made--) rules->unmake(board);
    return reward;
}

static bool is_due(const kiban_task *task) {
    kiban_time time;
    task->time(task, &time);
    return time.elapsed >= time.target || task->should_stop(task);
}

static bool is_listed(const char *const *list, const char *move) {
    while (list && *list && strcmp(*list, move) != 0) list++;
    return list && *list;
}

static kiban_status search(kiban_instance *self, const kiban_task *task,
                           const kiban_position *position, const kiban_search *request) {
    kiban_board *board = self->rules->open(position);
    uint32_t count = 0;
    const char *const *moves = board ? self->rules->moves(board, &count) : NULL;
    struct { const char *move; double wins, games; } *tried = calloc(count + 1, sizeof *tried);
    if (!board || !tried) {
        task->log(task, KIBAN_LOG_ERROR, "cannot set the position up");
        self->rules->close(board);
        free(tried);
        return KIBAN_FAILED;
    }
    uint32_t choices = 0, best = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (!is_listed(request->excluded, moves[i])) tried[choices++].move = moves[i];
    }

    /* A playout has no depth, so each ply that the GUI asks for stands for 1000 of them. */
    uint64_t asked = request->nodes ? request->nodes : 1000 * (uint64_t)request->depth;
    uint64_t most = asked ? asked : self->playouts ? self->playouts : UINT64_MAX;
    for (uint64_t game = 0; choices > 1 && game < most && !is_due(task); game++) {
        uint32_t i = random_below(self, choices);
        tried[i].wins += playout(self, task, board, position->role, tried[i].move);
        tried[i].games++;
    }
    for (uint32_t i = 0; i < choices; i++) {
        if ((tried[i].wins + 0.5) / (tried[i].games + 1) >
            (tried[best].wins + 0.5) / (tried[best].games + 1)) {
            best = i;
        }
    }
    /* Without an answer, the host asks its next algorithm. */
    if (choices > 0) task->answer(task, "move", tried[best].move);
    self->rules->close(board);
    free(tried);
    return KIBAN_OK;
}

static kiban_instance *create(const kiban_algorithm *algorithm, const kiban_host *host,
                              const kiban_task *task, const char *game) {
    (void)algorithm, (void)game;
    const kiban_rules *rules = host->extension(KIBAN_EXT_RULES);
    kiban_instance *self = rules ? calloc(1, sizeof *self) : NULL;
    if (self) {
        self->rules = rules;
    } else {
        task->log(task, KIBAN_LOG_ERROR, rules ? "out of memory" : "this Kiban lends no rules");
    }
    return self;
}

static void destroy(kiban_instance *self) { free(self); }

/* The values come in the order of `options`. */
static kiban_status configure(kiban_instance *self, const kiban_task *task,
                              const char *const *values) {
    (void)task;
    self->playouts = strtoull(values[0], NULL, 10);
    self->random = strtoull(values[1], NULL, 10);
    return KIBAN_OK;
}

static const void *extension(const kiban_algorithm *algorithm, const char *id) {
    static const kiban_play play = {sizeof play, 0, search, NULL, NULL};
    (void)algorithm;
    return strcmp(id, KIBAN_EXT_PLAY) == 0 ? &play : NULL;
}

KIBAN_EXPORT const kiban_plugin *kiban_plugin_entry(uint32_t host_abi_version) {
    static const char *const games[] = {"shogi", "go", "renju", "gdl", NULL};
    static const kiban_algorithm algorithm = {
        .size = sizeof algorithm,
        .name = "@NAME@",
        .description = "Flat Monte Carlo",
        .games = games,
        .options = options,
        .option_count = sizeof options / sizeof *options,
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
