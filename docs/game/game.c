/* Coin Lake: walk with the arrow keys and pick up every coin. Esc quits. Mode 13h, for a 386. */
#include "dos.h"

/* Made by vgaquant; see the Makefile. */
#include "font.h"
#include "hero.h"
#include "level.h"
#include "shade.h"
#include "shadow.h"
#include "tiles.h"
#include "vga.h"

enum { WIDTH = 320, HEIGHT = 200, BAR_HEIGHT = 8, SCORE_X = 292, TILE = TILES_WIDTH, STEP = 2 };
enum { INK = 1, WHITE, GOLD };                                        /* ui.gpl */
enum { FIRST_WATER = 240, WATER_COLORS = 8 };                         /* water.hex */
enum { WATER, BANK, TREE, ROCK, GRASS, FLOWERS, PATH, BRIDGE, COIN }; /* level.png's top row */
enum { UP, DOWN, LEFT, RIGHT };                                       /* hero.png's rows */
enum { POSES = HERO_CELLS / 4, SHADOW_SHADE = 3 };
enum { KEY_ESCAPE = 1, KEY_UP = 72, KEY_LEFT = 75, KEY_RIGHT = 77, KEY_DOWN = 80 };

static const struct {
    int key, dx, dy;
} directions[] = {{KEY_UP, 0, -1}, {KEY_DOWN, 0, 1}, {KEY_LEFT, -1, 0}, {KEY_RIGHT, 1, 0}};

/* What is not static is in the linker's map, where the tests find it. */
byte map[LEVEL_ROWS][LEVEL_COLUMNS];
short hero_x = 4 * TILE, hero_y = 5 * TILE; /* in the level's pixels */
byte facing = DOWN, score, coins;
static unsigned frame;

/* The level's top row lists the tiles, and lies out of sight above the second. */
static int screen_y(int level_y) { return level_y - TILE + BAR_HEIGHT; }

static void wait_retrace(void) {
    while (inp(0x3DA) & 8) continue;
    while (!(inp(0x3DA) & 8)) continue;
}

static void set_color(int entry, int source) {
    outp(0x3C8, entry);
    for (int channel = 0; channel < 3; channel++) outp(0x3C9, vga_palette[3 * source + channel]);
}

static void cycle_water(void) {
    for (unsigned n = 0; n < WATER_COLORS; n++)
        set_color(FIRST_WATER + n, FIRST_WATER + (n - frame / 8) % WATER_COLORS);
}

/* Copy part of the back page to the screen, four pixels at a time. */
static void show(int x, int y, int width, int height) {
    for (int at = y * WIDTH + x; height--; at += WIDTH)
        for (int n = at; n < at + width; n += 4)
            *(volatile int __seg_gs *)&SCREEN[n] = *(volatile int __seg_fs *)&BACK[n];
}

static void fill(int y, int height, byte color) {
    for (int at = y * WIDTH; at < (y + height) * WIDTH; at++) BACK[at] = color;
}

/* The layout `rows`. */
static void draw_tile(int column, int row) {
    const byte *pixel = tiles_pixels + map[row][column] * TILES_CELL_BYTES;
    int at = screen_y(row * TILE) * WIDTH + column * TILE;
    for (int y = 0; y < TILES_HEIGHT; y++, at += WIDTH)
        for (int x = 0; x < TILES_WIDTH; x++) BACK[at + x] = *pixel++;
}

/* The layout `runs`: no pixel is compared with a key. */
static void draw_hero(int left, int top, int cell) {
    const byte *offset = hero_pixels + 4 * cell;
    const byte *next = hero_pixels + (offset[0] | offset[1] << 8);
    for (int y = top; y < top + HERO_HEIGHT; y++, next += 2) {
        int at = y * WIDTH + left;
        while (next[0] || next[1]) {
            at += *next++;
            for (int count = *next++; count; count--) BACK[at++] = *next++;
        }
    }
}

/* The layout `bits`. */
static int is_set(const byte *bits, int stride, int x, int y) {
    return bits[y * stride + x / 8] & 0x80 >> x % 8;
}

static void draw_shadow(int left, int top) {
    for (int y = 0; y < SHADOW_HEIGHT; y++)
        for (int x = 0; x < SHADOW_WIDTH; x++) {
            int at = (top + y) * WIDTH + left + x;
            if (is_set(shadow_pixels, SHADOW_STRIDE, x, y))
                BACK[at] = shade_table[SHADOW_SHADE * 256 + BACK[at]];
        }
}

static void draw_text(int left, int top, int zoom, byte color, const char *text) {
    for (; *text; text++, left += zoom * FONT_WIDTH) {
        const byte *glyph = font_pixels + (*text - ' ') * FONT_CELL_BYTES;
        for (int y = 0; y < zoom * FONT_HEIGHT; y++)
            for (int x = 0; x < zoom * FONT_WIDTH; x++)
                if (is_set(glyph, FONT_STRIDE, x / zoom, y / zoom))
                    BACK[(top + y) * WIDTH + left + x] = color;
    }
}

static void draw_bar(void) {
    char count[] = {'0' + score, '/', '0' + coins, 0};
    fill(0, BAR_HEIGHT, INK);
    draw_text(4, 0, 1, WHITE, score < coins ? "Find the coins" : "You found them all!");
    draw_text(SCORE_X, 0, 1, GOLD, count);
}

/* A whole page takes longer to copy than the blank lasts, so the picture is black meanwhile. */
static void show_all(void) {
    wait_retrace();
    outp(0x3C6, 0);
    show(0, 0, WIDTH, HEIGHT);
    wait_retrace();
    outp(0x3C6, 0xFF);
}

static void title(void) {
    draw_text(54, 26, 3, INK, "Coin Lake");
    draw_text(52, 24, 3, GOLD, "Coin Lake");
    draw_text(109, 181, 1, INK, "Press any key");
    draw_text(108, 180, 1, WHITE, "Press any key");
    show_all();
    while (!next_key()) wait_retrace();
}

static void start_level(void) {
    for (int row = 1; row < LEVEL_ROWS; row++)
        for (int column = 0; column < LEVEL_COLUMNS; column++) {
            map[row][column] = level_map[row * LEVEL_COLUMNS + column];
            coins += map[row][column] == COIN;
            draw_tile(column, row);
        }
    draw_bar();
    show_all();
}

static int is_on_a_tile(void) { return hero_x % TILE == 0 && hero_y % TILE == 0; }

/* Turn as the key says. Returns whether the way is free. */
static int steer(int key) {
    for (int way = UP; way <= RIGHT; way++)
        if (directions[way].key == key) {
            facing = way;
            int row = hero_y / TILE + directions[way].dy,
                column = hero_x / TILE + directions[way].dx;
            return map[row][column] >= GRASS;
        }
    return 0;
}

static void walk(void) {
    hero_x += STEP * directions[facing].dx;
    hero_y += STEP * directions[facing].dy;
    if (is_on_a_tile() && map[hero_y / TILE][hero_x / TILE] == COIN) {
        map[hero_y / TILE][hero_x / TILE] = GRASS;
        score++;
        draw_bar();
        if (score == coins) show_all();
    }
}

/* Draw the nine tiles around the hero afresh, and copy what changed while the beam is away. */
static void draw_frame(void) {
    int column = (hero_x + TILE / 2) / TILE - 1, row = (hero_y + TILE / 4) / TILE - 1;
    int pose = (hero_x + hero_y) / 8 % POSES, top = screen_y(hero_y + TILE - 1) - HERO_HEIGHT;
    for (int n = 0; n < 9; n++) draw_tile(column + n % 3, row + n / 3);
    draw_shadow(hero_x, top + HERO_HEIGHT + 1 - SHADOW_HEIGHT);
    draw_hero(hero_x, top, facing * POSES + pose);

    wait_retrace();
    cycle_water();
    show(hero_x - 4, top - STEP, HERO_WIDTH + 8, HERO_HEIGHT + 1 + 2 * STEP);
    show(SCORE_X, 0, FONT_WIDTH, BAR_HEIGHT);
}

/* One frame. Returns 0 when the player has had enough. */
__attribute__((noinline)) int play(void) {
    int key = is_on_a_tile() ? next_key() : 0;
    if (!is_on_a_tile() || steer(key)) walk();
    draw_frame();
    frame++;
    return key != KEY_ESCAPE;
}

int main(void) {
    if (read_page("TITLE.RAW") != WIDTH * HEIGHT) {
        print("TITLE.RAW cannot be read.\r\n$");
        return 1;
    }
    set_mode(0x13);
    for (int entry = 0; entry < 256; entry++) set_color(entry, entry);
    title();
    start_level();
    while (play()) continue;
    set_mode(0x03);
    return 0;
}
