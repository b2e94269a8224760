plugin: none
