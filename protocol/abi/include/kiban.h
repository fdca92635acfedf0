/* The Kiban plugin ABI, version 1.  SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * A plugin is a shared library that exports one function, kiban_plugin_entry.
 *
 * Growth    A released table never changes. A new need is a new extension, found by an id such as
 *           "kiban.solve/1". Ignore ids, flags, answer keys and setup fields that you do not know.
 * Sizes     A struct's `size` is its sizeof.
 * Strings   UTF-8, ending in NUL, never NULL. A list of strings ends in NULL; a NULL list is empty.
 * Memory    Whoever allocates frees. A plugin's tables and their strings live as long as the
 *           process, and the host never unloads a library. Every other pointer is valid only during
 *           the call that it is passed to: the callee copies what it keeps.
 * Threads   [any]      any thread, at any time, several at once.
 *           [instance] one call at a time for an instance, not always from the same thread.
 *                      Different instances may run at the same time.
 *           [task]     any thread, several at once, until the call that got the task returns.
 * Failures  No exception or panic may leave a function.
 * Output    Standard output belongs to the protocol: speak through kiban_task.log.
 * Processes Unless the user says otherwise, each instance lives in a child process of its own, so
 *           instances share no globals. The library is also loaded once just to read its tables.
 */
#ifndef KIBAN_H
#define KIBAN_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define KIBAN_ABI_VERSION 1u

#ifdef _WIN32
#define KIBAN_EXPORT __declspec(dllexport)
#else
#define KIBAN_EXPORT __attribute__((visibility("default")))
#endif

typedef int32_t kiban_status;
#define KIBAN_OK 0
#define KIBAN_FAILED 1 /* The cause was logged as KIBAN_LOG_ERROR. The instance is still usable. */
#define KIBAN_BROKEN 2 /* Likewise, but the host will destroy the instance and create another. */

/* A plugin's state for one algorithm and one game. The host never looks inside. */
typedef struct kiban_instance kiban_instance;

/* ---- Positions ------------------------------------------------------------------------------ */

/* A start and the moves from it. The host has checked both.
 *
 * game     setup                                              a move
 * "shogi"  an SFEN                                            7g7f  8h2b+  P*5e  win
 * "go"     size=9x9 komi=7.5 handicap=0 turn=b                D4  pass
 *            [black=C3,G7] [white=...]                        b:D4 in `moves`, when out of turn
 *            [rule=japanese|korean|aga|tromp-taylor]
 * "renju"  size=15x15 rule=renju|freestyle|exact5 turn=b      h8
 *            [black=h8,i9] [white=...] [blocked=...]
 * "gdl"    the rulesheet                                      a term; in `moves`, a joint move
 *
 * `moves` may hold what a GUI allowed and our rules do not: a superko repetition, a renju foul.
 * Go without a `rule` is Chinese. Where the game's rule differs from the named one, a field follows
 * for each term, with KataGo's keys: ko=SIMPLE tax=ALL friendlyPassOk=true. `handicap` leaves out
 * the stones that Black plays as moves. Where the rule allows it, `moves` may hold a suicide. */
typedef struct kiban_position {
    uint32_t size;
    uint32_t role; /* Whom the request is for: 0 Black, 1 White, or a GDL role's index. In Go it
                      overrides the turn that the moves imply. */
    const char *game;
    const char *setup;
    const char *const *moves;
} kiban_position;

/* ---- Tasks: the host's side of one call ----------------------------------------------------- */

#define KIBAN_NO_LIMIT UINT64_MAX

/* Microseconds since the request. The safety margin is already taken off. The limits can change
 * during a call, as when pondering turns into thinking, so read them afresh. */
typedef struct kiban_time {
    uint64_t elapsed;
    uint64_t target; /* What this move deserves, or KIBAN_NO_LIMIT. */
    uint64_t limit;  /* When should_stop turns true, or KIBAN_NO_LIMIT. Never below target. */
} kiban_time;

#define KIBAN_SCORE_NONE 0u
#define KIBAN_SCORE_CP 1u   /* `score` is in hundredths of a pawn. */
#define KIBAN_SCORE_MATE 2u /* `score` is the plies to a proved win; negative for a loss. */

/* A candidate move and its continuation, valued for the request's role. */
typedef struct kiban_line {
    const char *const *moves;
    uint64_t visits;
    double win_rate; /* 0 to 1; negative if unknown. */
    double prior;    /* 0 to 1; negative if unknown. */
    uint32_t score_kind;
    int32_t score;
} kiban_line;

typedef struct kiban_report {
    uint32_t size;
    uint32_t depth;           /* 0 if unknown. */
    uint32_t selective_depth; /* 0 if unknown. */
    uint32_t memory_permille; /* How full the table or tree is. */
    uint64_t nodes;
    const kiban_line *lines; /* Best first. */
    uint32_t line_count;
} kiban_report;

#define KIBAN_LOG_INFO 0u    /* For the GUI's message pane. */
#define KIBAN_LOG_WARNING 1u
#define KIBAN_LOG_ERROR 2u   /* The cause of the failure that this call is about to return. */

typedef struct kiban_task kiban_task;
struct kiban_task {
    uint32_t size;
    void *host_data;
    /* [task] Return as soon as this is true. It is cheap: poll it at least every millisecond. */
    bool (*should_stop)(const kiban_task *task);
    /* [task] */
    void (*time)(const kiban_task *task, kiban_time *out);
    /* [task] The state of a search. If the search fails, the host plays the last best line. */
    void (*report)(const kiban_task *task, const kiban_report *report);
    /* [task] The state of other long work. `total` is 0 if unknown. */
    void (*progress)(const kiban_task *task, const char *stage, uint64_t done, uint64_t total);
    /* [task] */
    void (*log)(const kiban_task *task, uint32_t level, const char *message);
    /* [task] A part of the call's result. Each function lists its keys. */
    void (*answer)(const kiban_task *task, const char *key, const char *value);
    /* [task] A host extension for this call, or NULL. */
    const void *(*extension)(const kiban_task *task, const char *id);
};

/* Lives as long as the process. */
typedef struct kiban_host {
    uint32_t size;
    uint32_t abi_version;
    const char *version;
    const char *data_dir; /* Where plugins keep what they learn. It may not exist yet. */
    /* [any] A host extension, or NULL. */
    const void *(*extension)(const char *id);
} kiban_host;

/* ---- Plugins and algorithms ----------------------------------------------------------------- */

#define KIBAN_OPTION_BOOL 0u   /* "true" or "false" */
#define KIBAN_OPTION_INT 1u    /* decimal, from min to max */
#define KIBAN_OPTION_FLOAT 2u  /* decimal with a full stop, from min to max */
#define KIBAN_OPTION_CHOICE 3u /* one of choices */
#define KIBAN_OPTION_STRING 4u
#define KIBAN_OPTION_PATH 5u   /* absolute, or empty for none */

/* An option becomes a config key, a USI option and a GTP setting. Options that mean the same share
 * a name: threads, hash_mb, seed, playouts, nodes, model, level, strength, variety; instructions,
 * which is "best" or the processor's instructions that `kiban bench` is to report; and noise,
 * which is the share of noise at the root that self-play asks for. A USI GUI gets these names of
 * YaneuraOu's without the algorithm's before them: EvalDir, FV_SCALE, USI_OwnBook, BookFile, BookDir,
 * BookEvalBlackLimit, BookEvalWhiteLimit, ResignValue, MaxMovesToDraw and EnteringKingRule. */
typedef struct kiban_option {
    const char *name; /* Letters, digits, '_' and '-', as for every name here. */
    /* One line for the user. Start it with "Training:" if only training uses the option, or with
     * "Tuning:" if it is a constant for a tuner to vary. No GUI is offered such an option, but it
     * can be set like any other. "Shogi:", "Go:", "Renju:" or "GDL:" keeps it to that game's GUIs. */
    const char *help;
    const char *default_value;
    const char *const *choices;
    double min;
    double max;
    uint32_t kind;
} kiban_option;

typedef struct kiban_algorithm kiban_algorithm;
struct kiban_algorithm {
    uint32_t size;
    uint32_t option_count;
    const char *name;
    const char *description;
    const char *const *games;
    const kiban_option *options;
    /* Yours: the host never reads it. `create` and `extension` get the table back, so one function
     * can serve several algorithms and tell them apart by this. It may be NULL. */
    const void *plugin_data;
    /* [any] Makes an instance for one of `games`; NULL, with the cause logged, on failure. */
    kiban_instance *(*create)(const kiban_algorithm *algorithm, const kiban_host *host,
                              const kiban_task *task, const char *game);
    /* [instance] The host may exit without calling it: store what must last as you go. */
    void (*destroy)(kiban_instance *instance);
    /* [instance] Sets every option: a checked value for each, in the order of `options`. It comes
     * before any other use and after every change. Load models and size tables here, and fail if
     * one cannot be used. Answers "file" with the absolute path of each file that steers play
     * although no option names it, even if it does not exist yet: a match records its checksum. */
    kiban_status (*configure)(kiban_instance *instance, const kiban_task *task,
                              const char *const *values);
    /* [any] What the algorithm can do: the table for an id below, or NULL. */
    const void *(*extension)(const kiban_algorithm *algorithm, const char *id);
};

typedef struct kiban_plugin {
    uint32_t size;
    uint32_t abi_version; /* KIBAN_ABI_VERSION. Every version starts with these two fields. */
    const char *name;
    const char *version;
    const kiban_algorithm *const *algorithms; /* Ends in NULL. */
    /* [any] A plugin-wide extension, or NULL. The function itself may be NULL. */
    const void *(*extension)(const char *id);
} kiban_plugin;

/* [any] The entry symbol. A plugin that speaks several ABI versions picks by the host's. For a
 * version that it does not know, it returns the table of its newest one, and the host decides
 * whether it can use that. NULL means that the plugin cannot start. */
KIBAN_EXPORT const kiban_plugin *kiban_plugin_entry(uint32_t host_abi_version);

/* ---- Playing and analysing ------------------------------------------------------------------ */

#define KIBAN_EXT_PLAY "kiban.play/1"

#define KIBAN_SEARCH_PLAY 0u
#define KIBAN_SEARCH_PONDER 1u  /* No time limit, until one appears in kiban_task.time. */
#define KIBAN_SEARCH_ANALYSE 2u /* Go on until told to stop, or until nothing is left to learn. */

#define KIBAN_SEARCH_NO_RESIGN 1u /* The protocol cannot resign. */
#define KIBAN_SEARCH_CLEANUP 2u   /* Go: capture the dead stones before passing. */

typedef struct kiban_search {
    uint32_t size;
    uint32_t mode;
    uint32_t flags;
    uint32_t lines;     /* The GUI wants this many exact lines; more may be reported. */
    uint32_t report_ms; /* How often to report. Report once more before returning. */
    uint32_t depth;     /* 0 for no limit. It may be the only one, so heed it even without plies. */
    uint64_t nodes;     /* 0 for no limit. */
    const char *const *excluded; /* Moves not to choose. */
} kiban_search;

#define KIBAN_PLAY_ANALYSES 1u /* It reports lines worth showing as analysis. */
/* Its string option "evaluator" names an algorithm, whose evaluator the host then lends it. It may
 * then be created for games beyond its own, where configure must fail if that option is empty. */
#define KIBAN_PLAY_BORROWS 2u

typedef struct kiban_play {
    uint32_t size;
    uint32_t flags;
    /* [instance] Answers "move" (or the word resign) and perhaps "ponder", the expected reply.
     * Without "move" it declines, and the host asks the next configured algorithm. Returning
     * early is fine: the host holds the move back where the protocol requires that. */
    kiban_status (*search)(kiban_instance *instance, const kiban_task *task,
                           const kiban_position *position, const kiban_search *request);
    /* [instance] May be NULL. The next position belongs to another game. */
    kiban_status (*new_game)(kiban_instance *instance, const kiban_task *task);
    /* [instance] May be NULL. `position` is the game as far as the host saw it, and `reward` is
     * its role's result: 1 won, 0.5 drawn, 0 lost, negative if the GUI did not say. */
    kiban_status (*game_over)(kiban_instance *instance, const kiban_task *task,
                              const kiban_position *position, double reward);
} kiban_play;

/* ---- Solving -------------------------------------------------------------------------------- */

#define KIBAN_EXT_SOLVE "kiban.solve/1"

#define KIBAN_SOLVE_DETAILS 1u
#define KIBAN_SOLVE_TEXT 2u
#define KIBAN_SOLVE_HTML 4u
/* Report a line for each other first move that wins too, after the main line. */
#define KIBAN_SOLVE_ALTERNATIVES 8u
/* If the side to move is in check and has no win, answer with its defence and the mate of it. */
#define KIBAN_SOLVE_EITHER_SIDE 16u
/* The position is from a game, so every defence counts, also one that a composer calls futile. */
#define KIBAN_SOLVE_IN_GAME 32u

typedef struct kiban_problem {
    uint32_t size;
    uint32_t flags; /* Which of the optional answers are wanted. */
    const char *name;
} kiban_problem;

typedef struct kiban_solve {
    uint32_t size;
    /* [instance] Looks for a forced win for the side to move. Answers:
     *   "result"   mate or nomate, both only when proved, or unknown
     *   "line"     once for each move of a legal main line, in order; with unknown, a judgement
     *   "length"   the plies of the solution, if not those of the line
     *   "optimal"  true, if no better solution exists and that is proved
     *   "nodes"    a count of the work
     *   "ran_out"  with unknown, what ended the search: time, memory, or a noun of your own
     *   "details"  a JSON object whose fields join the result, such as a proof. The host reads:
     *                title  a name for the way of winning, which a review shows
     *                variations, cooks, other_last_moves  lists of {"line": [moves from the start],
     *                       "kind": a word, if it is a flaw, "ply": the move at which it branches},
     *                       which become a KIF's variations. A USI GUI is told of the cooks
     *                condition  "screen" if the problem was solved as screen shogi, which a KIF then says
     *                verdict  a few words on whether the problem is sound, for a USI GUI
     *                disputed  a list of sentences on rules that composers dispute, for the same
     *                composers_length  the plies without futile interpositions, for the same
     *   "text"     the solution for a person to read
     *   "html"     the solution as one self-contained page */
    kiban_status (*solve)(kiban_instance *instance, const kiban_task *task,
                          const kiban_position *position, const kiban_problem *problem);
} kiban_solve;

/* A host extension, from kiban_task.extension during `solve`, and valid until that returns. It
 * holds what the problem's file says beside the position. */
#define KIBAN_EXT_COMPOSITION "kiban.composition/1"

typedef struct kiban_composition {
    uint32_t size;
    /* "screen" if the file calls it a screen-shogi problem, or else empty. The host itself refuses
     * every other special condition. */
    const char *condition;
    const char *const *line; /* The composer's solution, which is legal but may not mate. */
    const char *line_error;  /* Why the file's solution cannot be played, or else empty. */
} kiban_composition;

/* ---- Training ------------------------------------------------------------------------------- */

#define KIBAN_EXT_TRAIN "kiban.train/1"

typedef struct kiban_training {
    uint32_t size;
    const char *const *inputs; /* Files and folders of data. */
    const char *output;        /* The model to write. Checkpoints and plots go beside it. */
} kiban_training;

typedef struct kiban_train {
    uint32_t size;
    /* [instance] Learns a model for the game that begins at `start`. Answers "text", a summary. */
    kiban_status (*train)(kiban_instance *instance, const kiban_task *task,
                          const kiban_position *start, const kiban_training *training);
} kiban_train;

/* ---- Extra commands, such as teaching ------------------------------------------------------- */

#define KIBAN_EXT_COMMANDS "kiban.commands/1"

typedef struct kiban_command {
    /* The host adds no prefix: GTP offers exactly this name, unless the host has a command of that
     * name itself. So start it with your algorithm's, as in "mybot-show". */
    const char *name;
    const char *label; /* For a menu. */
    /* What a GUI should ask for, each one of: point, points, player, text, path. */
    const char *const *arguments;
    /* What the answer holds, so that GoGui can draw it. One of these words: "nothing", "text",
     * "points" (as in D4 Q16) or "labels" (as in D4 a Q16 b). Any other is taken as "text". */
    const char *shows;
} kiban_command;

typedef struct kiban_commands {
    uint32_t size;
    uint32_t count;
    const kiban_command *commands;
    /* [instance] Runs the command `name`; the plugin checks the arguments. Answers "text". */
    kiban_status (*run)(kiban_instance *instance, const kiban_task *task,
                        const kiban_position *position, const char *name,
                        const char *const *arguments);
} kiban_commands;

/* ---- Life and death in Go ------------------------------------------------------------------- */

#define KIBAN_EXT_OWNERSHIP "kiban.ownership/1"

typedef struct kiban_ownership {
    uint32_t size;
    /* [instance] Writes the expected owner of each of the `count` points, row by row from A1:
     * 1 Black to -1 White. The host marks dead stones by it, in place of its own estimate. */
    kiban_status (*estimate)(kiban_instance *instance, const kiban_task *task,
                             const kiban_position *position, float *owners, uint32_t count);
} kiban_ownership;

/* ---- Evaluating positions, as a network does ------------------------------------------------ */

#define KIBAN_EXT_EVALUATE "kiban.evaluate/1"

/* Positions of one game and one board size. The manual's page "Planes and move indexes" says what
 * the numbers mean. */
typedef struct kiban_batch {
    uint32_t size;
    uint32_t encoding; /* The version of the planes and the indexes, which is 1. */
    uint32_t count;    /* The positions; at least 1. */
    uint32_t plane_count;
    uint32_t height;
    uint32_t width;
    uint32_t move_count;
    const uint8_t *planes; /* By position, plane, row and column. */
} kiban_batch;

typedef struct kiban_evaluate {
    uint32_t size;
    /* [instance] Writes count * move_count `priors`, by position and move: how likely the move is
     * to be best, from 0 up. Illegal moves are ignored, and the rest need not add up to 1. Writes
     * `count` `values`: what the side to move expects, from -1 for a loss to 1 for a win. */
    kiban_status (*evaluate)(kiban_instance *instance, const kiban_task *task,
                             const kiban_batch *batch, float *priors, float *values);
} kiban_evaluate;

/* A host extension, from kiban_task.extension, for a search with KIBAN_PLAY_BORROWS. */
#define KIBAN_EXT_EVALUATOR "kiban.evaluator/1"

typedef struct kiban_evaluator {
    uint32_t size;
    /* [task] Has the evaluator fill the arrays, and checks its numbers. It waits for that, and other
     * searches' positions may share the batch. On failure it answers false, and the host has noted
     * the cause as KIBAN_LOG_ERROR does. */
    bool (*evaluate)(const kiban_task *task, const kiban_batch *batch, float *priors, float *values);
} kiban_evaluator;

/* ---- The host's rules ----------------------------------------------------------------------- */

/* A host extension, from kiban_host.extension or kiban_task.extension. With it a plugin needs no
 * rules of its own. In a GDL game the roles take turns to name their parts of each joint move,
 * beginning with the position's role. */
#define KIBAN_EXT_RULES "kiban.rules/1"

/* A game in progress. [board] means one call at a time for a board, from any thread. */
typedef struct kiban_board kiban_board;

typedef struct kiban_rules {
    uint32_t size;
    /* [any] A board at `position`; NULL if that is not valid. It lasts until it is closed. */
    kiban_board *(*open)(const kiban_position *position);
    /* [board] Accepts NULL. */
    void (*close)(kiban_board *board);
    /* [board] The role whose turn it is. */
    uint32_t (*turn)(kiban_board *board);
    /* [board] The legal moves, and their number unless `count` is NULL; none once the game is over.
     * The list stays valid while later moves are made and taken back, until the move that led here
     * is taken back or the board is closed. Go's `pass` is always listed, and shogi's `win` never. */
    const char *const *(*moves)(kiban_board *board, uint32_t *count);
    /* [board] Plays a move; false, with nothing changed, if it is not legal. */
    bool (*make)(kiban_board *board, const char *move);
    /* [board] Takes back the last move that was made; false if there is none. */
    bool (*unmake)(kiban_board *board);
    /* [board] Whether the game is over. If so, and `reward` is not NULL, it gets the result of
     * `role`: 1 won, 0.5 drawn, 0 lost, or a hundredth of a GDL goal. Go counts every stone alive. */
    bool (*result)(kiban_board *board, uint32_t role, double *reward);
} kiban_rules;

/* ---- The score in Go ------------------------------------------------------------------------ */

/* A host extension, from kiban_task.extension. GUIs show what it takes beside the win rates. */
#define KIBAN_EXT_GO_ESTIMATE "kiban.go-estimate/1"

typedef struct kiban_go_estimate {
    uint32_t size;
    /* [any] During a search, before the report that it goes with. `leads` has a number for each
     * of `moves`: the points by which the side to move leads after it. `owners` has `owner_count`
     * numbers as kiban_ownership writes them, or none. */
    void (*estimate)(const kiban_task *task, const char *const *moves, const float *leads,
                     const float *owners, uint32_t owner_count);
} kiban_go_estimate;

/* A host extension, from kiban_task.extension during `search`, and valid until that returns. It is
 * there when a GUI speaks KataGo's protocols. A search that ignores it still works. */
#define KIBAN_EXT_GO_ANALYSIS "kiban.go-analysis/1"

typedef struct kiban_go_analysis {
    uint32_t size;
    /* A JSON object. A field that is absent or null changes nothing.
     *   threads            the most threads to use, while other searches have the other cores
     *   root_noise         KataGo's wideRootNoise
     *   root_temperature   the root's priors are raised to the inverse of this
     *   white_advantage    how many times White is taken to have doubled Black's playouts
     *   forgets_history    whether the network is not told of the moves before the position
     *   line_length        the longest line to report
     *   bans               [{"role": 0, "moves": ["D4"], "plies": 3}]: not in the first 3 plies
     *   wants_move_owners  whether each candidate needs its own owners
     *   human_profile      the people to imitate, as KataGo names them, such as "rank_5k"
     *   human_share        the chance that the move is drawn from their policy */
    const char *query;
    /* [task] Before the report that it goes with: a JSON object, of which any field may be absent.
     * VALUES is {"win_rate", "lead", "score_stdev", "utility"}, for the request's role.
     *   root, raw          VALUES after the search, and before it
     *   candidates         for each line: {"values": VALUES, "utility_radius" (down to the lower
     *                      confidence bound), "line_visits" (of each move), "owners"}
     *   policy             the prior of each point from A1 and then the pass's; -1 if illegal
     *   owners_stdev       the standard deviation of each point's owner
     *   human              VALUES among the people of human_profile
     *   human_policy       what they would play, in the order of policy */
    void (*details)(const kiban_task *task, const char *json);
} kiban_go_analysis;

#ifdef __cplusplus
}
#endif

#endif
