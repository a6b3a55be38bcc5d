/* SDL2's own renderer on OpenGL ES 2, which loads its functions at run time and draws from client arrays. */
#include <SDL2/SDL.h>

int main(void) {
    SDL_SetHint(SDL_HINT_RENDER_DRIVER, "opengles2");
    SDL_Init(SDL_INIT_VIDEO);
    SDL_Renderer *renderer = SDL_CreateRenderer(SDL_CreateWindow("sdl", 0, 0, 64, 48, 0), -1, SDL_RENDERER_ACCELERATED);
    SDL_RendererInfo info;
    if (!renderer || SDL_GetRendererInfo(renderer, &info) || strcmp(info.name, "opengles2")) return 1;
    SDL_Texture *texture = SDL_CreateTexture(renderer, SDL_PIXELFORMAT_ARGB8888, SDL_TEXTUREACCESS_STREAMING, 2, 2);
    for (int frame = 0; frame < 4; frame++) {
        SDL_UpdateTexture(texture, NULL, (Uint32[]){0xffff0000, 0xff00ff00, 0xff0000ff, 0xff404040 + frame}, 8);
        SDL_SetRenderDrawColor(renderer, 20, 40, 60, 255);
        SDL_RenderClear(renderer);
        SDL_RenderCopyEx(renderer, texture, NULL, &(SDL_Rect){10, 10, 30, 30}, frame * 20, NULL, SDL_FLIP_NONE);
        Uint32 pixels[64 * 48], sum = 0;
        SDL_RenderReadPixels(renderer, NULL, SDL_PIXELFORMAT_ABGR8888, pixels, 64 * 4);
        for (int i = 0; i < 64 * 48; i++) sum = sum * 31 + pixels[i];
        printf("%08x\n", sum);
        SDL_RenderPresent(renderer);
    }
    SDL_Quit();
}
